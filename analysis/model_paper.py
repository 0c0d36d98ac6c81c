"""From the free files to a model paper's tables: python model_paper.py OUT FILE_OR_FOLDER...

Give French's factors and sorts, q5's factors and Global Factor Data's. Then compile OUT/paper.tex.
"""

import sys
from pathlib import Path

import capaxis

out = Path(sys.argv[1])
wh = capaxis.open(out / "warehouse")
wh.load(sys.argv[2:])
wh.build()

mine = "Mine=FF3+jkp.qmj+jkp.ret_12_1"
data = {"frequency": "monthly", "start": 1967, "end": 2024}
models = {"models": ["FF5", "q5", mine], **data}
labels = {"jkp.qmj": "Quality", "jkp.ret_12_1": "Momentum"}
alphas, atlas = wh.alphas(axis="value", **models), wh.atlas(against="FF5", **models)
tables = {
    "factors": (alphas, "factors"),
    "correlations": (alphas, "factor_correlations"),
    "atlas": (atlas, "atlas"),
    "models": (atlas, "atlas_models"),
    "pooled": (wh.compare("FF5", mine, axis="all", **data), None),
    "later": (wh.atlas(against="FF5", split=1996, **models), "atlas_models"),
    "alphas": (alphas, ["alphas", "alphas_3"]),
}
for name, (result, table) in tables.items():
    source = result.to_latex(table=table, labels=labels, label=f"tab:{name}")
    (out / f"{name}.tex").write_text(source, encoding="utf-8")
atlas.plot().savefig(out / "atlas.pdf")
(out / "paper.tex").write_text(
    r"\documentclass{article}\usepackage{booktabs,graphicx,longtable}\begin{document}"
    + "".join(rf"\input{{{name}}}" for name in tables)
    + r"\begin{figure}\includegraphics[width=\linewidth]{atlas.pdf}\end{figure}\end{document}"
)
