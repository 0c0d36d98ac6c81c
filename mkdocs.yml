# `make docs` builds the manual into site/, offline, and fails on any broken link or anchor.
site_name: capaxis
site_description: Where in the market does a factor model leave pricing errors?
strict: true
use_directory_urls: false  # so that the pages open from a folder, with no server (search needs one)
exclude_docs: |
  *.py
  __pycache__/

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: readthedocs
  highlightjs: false  # it would load a script from elsewhere
  navigation_depth: 3

extra_css: [site.css]
hooks: [docs/notebook_pages.py]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            docstring_style: numpy
            docstring_section_style: list
            extensions: [docs/grouped_parameters.py]
            filters: ["!^_", "!^exhibits$"]
            inherited_members: true
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_source: false

markdown_extensions:
  - admonition
  - pymdownx.highlight: {noclasses: true, pygments_style: friendly}
  - pymdownx.superfences
  - toc: {permalink: true}

nav:
  - Start: index.md
  - Tutorial:
      - installing.md
      - tutorial.ipynb
  - How-to guides:
      - Free portfolios: portfolios.md
      - getting-data.md
      - other-markets.md
      - own-factors.md
      - report.md
      - Refreshing: refreshing.md
      - R and Stata: r-and-stata.md
      - own-models.md
      - spark.md
  - Explanation:
      - results.md
      - beyond-the-paper.md
      - Method: method.md
      - Inference: inference.md
      - Replication: replication.md
  - Reference:
      - glossary.md
      - commands.md
      - python.md
      - api.md
      - tables.md
      - settings.md
      - input-files.md
      - Corrections: corrections.md
      - Fetching: fetching.md
      - Simulator: simulator.md
      - performance.md
  - For developers:
      - architecture.md
      - contributing.md
