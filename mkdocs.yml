site_name: aocompile
strict: true
theme:
  name: readthedocs
  highlightjs: false  # it would be fetched from another site
exclude_docs: |
  *.py
  __pycache__/
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - index.md
  - tutorial.md
  - Guides:
      - guides/configure.md
      - guides/analyse.md
      - guides/test.md
      - guides/infer.md
      - guides/optimise.md
      - guides/count.md
      - guides/estimate.md
      - guides/combine.md
      - guides/draw.md
      - guides/cluster.md
      - guides/learn.md
  - Reference:
      - reference/modelling.md
      - reference/api.md
      - reference/commands.md
      - reference/limits.md
      - reference/formats.md
      - Formats in detail:
          - reference/formats/workbook.md
          - reference/formats/tables.md
          - reference/formats/features.md
          - reference/formats/clauses.md
          - reference/formats/bayesian.md
          - reference/formats/costs.md
          - reference/formats/xcsp.md
      - reference/aodd.md
      - reference/compiling.md
      - reference/branch-and-bound.md
      - reference/search.md
      - reference/methods.md
  - performance.md
  - architecture.md

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            allow_inspection: false
            docstring_style: null
            extensions: [docs/fence_examples.py]
            filters: ["!^_"]
            members_order: source
            show_bases: false
            show_if_no_docstring: true
            show_root_full_path: false
            show_root_heading: true
            show_source: false
