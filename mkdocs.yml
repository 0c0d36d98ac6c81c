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
  - First steps:
      - installing.md
      - Tutorial: tutorial.ipynb
  - Do a study:
      - portfolios.md
      - signals.md
      - crsp.md
      - other-markets.md
  - Read the results:
      - analyses.md
      - report.md
      - glossary.md
  - Check our choices:
      - Method: method.md
      - Inference: inference.md
      - Replication: replication.md
      - simulator.md
  - Look something up:
      - commands.md
      - loading.md
      - warehouse.md
      - python.md
      - api.md
      - performance.md
  - Extend it:
      - dbt-and-spark.md
      - architecture.md
      - contributing.md
