"""Text that pdflatex has no glyphs for, such as Chinese or Arabic, in LaTeX source.

The text stays as it is, inside a command named after its script: `\\capaxisChinese{...}`. Lines
at the top of the file define each command. XeLaTeX and LuaLaTeX then use the first of the script's
usual fonts that they find. Where there is none, and in pdflatex, the text prints as [?].
"""

import logging
import re
import unicodedata
from collections.abc import Iterator

from capaxis._render.scripts import (
    RIGHT_TO_LEFT,
    clings,
    font_advice,
    is_same_script,
    script_of,
    usual_fonts,
)

_ALSO_IN_PDFLATEX = "ßøØæÆœŒłŁı£¥€°§·“”…\N{LEFT SINGLE QUOTATION MARK}"
# Their letters change shape by position, which a font does only when it is told the script.
_SHAPED = (*RIGHT_TO_LEFT, "Thai", "Devanagari", "Bengali", "Tamil", "Telugu", "Khmer")
_COMMAND = re.compile(r"\\capaxis([A-Z][a-z]+)\{")

_DEFINER = r"""% Some names here need xelatex (or lualatex), and \usepackage{fontspec}.
% To choose a font yourself, define a script's command before this point, as in
% \newcommand{\capaxisGreek}[1]{{\fontspec{Arial}#1}}
\ExplSyntaxOn
\cs_gset_protected:Npn \capaxisfonts #1#2#3#4 { % script, fonts to try, their options, direction
  \cs_if_exist:NT \fontspec { \clist_map_inline:nn {#2} { \cs_if_exist:cF {capaxis#1} {
    \IfFontExistsTF {##1}
      { \cs_gset_protected:cpn {capaxis#1} ####1 { { \fontspec {##1} [#3] #4{####1} } } } {} } } }
  \cs_if_exist:cF {capaxis#1} {
    \PackageWarning {capaxis} {#1~text~prints~as~[?].~Use~xelatex~and~fontspec,~with~one~of~#2}
    \cs_gset_protected:cpn {capaxis#1} ##1 { {[}?{]} } } }
\cs_gset_protected:Npn \capaxisrtl #1 { \sys_if_engine_xetex:TF
  { \global\TeXXeTstate=1 \mbox{\beginR #1\endR} } { \mbox{\textdir TRT \relax #1} } }
\ExplSyntaxOff
"""

_log = logging.getLogger("capaxis")


def script_runs(text: str) -> Iterator[tuple[str, str | None]]:
    """Pieces of ``text``, each with its script, or with None if pdflatex can print it.

    Words of one script stay together with the spaces between them, so that a name that is read
    from right to left keeps its order.
    """
    start = 0
    while start < len(text):
        is_plain, end = _is_in_pdflatex(text[start]), start + 1
        while end < len(text) and _continues(text, start, end, is_plain):
            end += 1
        yield text[start:end], None if is_plain else script_of(text[start:end])
        start = end


def in_script(text: str, script: str) -> str:
    return rf"\capaxis{script}{{{text}}}"


def scripts_in(source: str) -> list[str]:
    """The scripts whose commands ``source`` uses outside its comments."""
    return list(dict.fromkeys(_COMMAND.findall(re.sub("(?m)^%.*", "", source))))


def script_definitions(source: str) -> str:
    """The lines that must come before ``source``. Empty if pdflatex can print all of it."""
    lines = []
    for script in scripts_in(source):
        options = f"Script={script}" if script in _SHAPED else ""
        direction = r"\capaxisrtl" if script in RIGHT_TO_LEFT else ""
        fonts = ", ".join(usual_fonts(script))
        lines.append(rf"\capaxisfonts{{{script}}}{{{fonts}}}{{{options}}}{{{direction}}}" + "\n")
    return "".join([_DEFINER, *lines]) if lines else ""


def warn_of_scripts(source: str) -> None:
    if scripts := scripts_in(source):
        _log.warning(
            "The LaTeX has text that pdflatex prints as [?] (%s). Compile it with xelatex, and "
            "put \\usepackage{fontspec} in your own paper's preamble. If [?] "
            "remains, a font is missing. %s.",
            ", ".join(scripts),
            font_advice(scripts[0]),
        )


def _continues(text: str, start: int, end: int, is_plain: bool) -> bool:
    if is_plain:
        return _is_in_pdflatex(text[end])
    following = text[end:].lstrip(" ")[:1]
    if not following or _is_in_pdflatex(following):
        return False
    return clings(following) or is_same_script(text[start], following)


def _is_in_pdflatex(char: str) -> bool:
    """In its default font encoding, which has most accents but not the Polish hook."""
    letters = unicodedata.normalize("NFD", char)
    is_latin = char < "\u0180" and letters[0].isascii() and "\N{COMBINING OGONEK}" not in letters
    return is_latin or char in _ALSO_IN_PDFLATEX
