site_name: alignkit
site_description: Pairwise sequence alignment with a probability on every column
site_dir: build/manual
strict: true
use_directory_urls: false  # so that the path of an <img> is the same as in plain Markdown
exclude_docs: "*.py"
hooks: [docs/theme/pages.py]
extra_css: [theme/extra.css]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Start:
      - alignkit: index.md
      - install.md
      - guide.md
      - cookbook.md
      - glossary.md
  - Tutorials:
      - tutorials/dataframes.md
      - tutorials/scoring.md
      - tutorials/backend.md
  - Using it:
      - input.md
      - output.md
      - pictures.md
      - strands.md
      - band.md
      - coding.md
      - defaults.md
      - scoring.md
      - suboptimal.md
      - msa.md
      - batch.md
      - reads.md
      - search.md
      - fitting.md
      - language-models.md
      - torch.md
      - proba.md
  - Evidence:
      - model.md
      - accuracy.md
      - performance.md
      - papers.md
  - Extending it:
      - plugins.md
      - architecture.md
      - contributing.md
  - Python API:
      - Overview: api.md
      - reference/alignkit.md
      - reference/analysis.md
      - reference/models.md
      - reference/plots.md
      - reference/msa.md
      - reference/search.md
      - reference/plm.md
      - reference/torch.md
      - reference/plugin.md
      - reference/io.md
      - reference/cli.md
      - reference/testing.md

theme:
  name: material
  font: false  # so the site fetches nothing from elsewhere
  icon:
    logo: material/dna
  features: [content.code.copy, navigation.footer, navigation.tabs, search.highlight, toc.follow]
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
    - media: "(prefers-color-scheme: dark)"
      scheme: slate

markdown_extensions:
  - admonition
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 4

plugins:
  - search:
      separator: '[\s\-.,:()\[\]]+'  # so that "ensemble" finds "alignkit.ensemble"
  - mkdocstrings:
      handlers:
        python:
          paths: [., plugins]
          options:
            extensions: [docs/theme/signatures.py]
            docstring_style: numpy
            docstring_options:
              warn_missing_types: false  # the signatures have them
              warn_unknown_params: false  # a docstring may spell out **options
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 3
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            show_symbol_type_heading: true
            signature_crossrefs: true
