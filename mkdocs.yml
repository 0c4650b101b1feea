site_name: V2Hsim
site_description: Vehicle-to-home charging, simulated second by second with every loss
site_dir: site

# The site works from disk and asks no other host for anything: no web fonts, and its own copy of the polyfill.
theme:
  name: material
  font: false
  icon:
    logo: material/ev-station
  palette:
    primary: teal
    accent: teal
  features:
    - content.code.copy
    - navigation.footer
    - navigation.sections
    - navigation.tabs
    - search.highlight
extra:
  polyfills:
    - assets/iframe-worker.js
extra_css:
  - assets/manual.css

plugins:
  - search:
      separator: '[\s\-,:=\[\]()"`/]+|\.(?!\d)'
  - offline
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options:
              warn_missing_types: false
            extensions:
              - scripts/griffe_studies.py
            filters: ["!^_"]
            heading_level: 3
            members_order: source
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false

markdown_extensions:
  - pymdownx.highlight:
      pygments_lang_class: true
  - pymdownx.superfences
  - tables
  - toc:
      permalink: true
      toc_depth: 3
      # The same anchors as on a git host.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - How-to:
      - Getting started:
          - how-to/install.md
          - how-to/app.md
          - how-to/scenario.md
      - Inputs:
          - how-to/own-data.md
          - how-to/trips.md
          - how-to/pv.md
          - how-to/tariff.md
          - how-to/fit.md
      - Control:
          - how-to/strategy.md
          - how-to/grid-limits.md
          - how-to/own-control.md
      - Devices and vehicles:
          - how-to/battery.md
          - how-to/heat-and-hydrogen.md
          - how-to/fleet.md
      - Decisions:
          - how-to/investment.md
          - how-to/sizing.md
          - how-to/depot.md
          - how-to/outage.md
          - how-to/ageing.md
      - Studies and results:
          - how-to/many-runs.md
          - how-to/plots.md
  - Reference:
      - reference/commands.md
      - reference/keys.md
      - reference/kpis.md
      - reference/plots.md
      - reference/python.md
      - reference/input-formats.md
      - reference/sources.md
      - reference/results-file.md
      - reference/glossary.md
  - Explanation:
      - explanation/findings.md
      - explanation/model.md
      - explanation/control.md
      - explanation/heat-and-hydrogen.md
      - explanation/economics.md
      - explanation/synthetic-inputs.md
      - explanation/validation.md
      - explanation/performance.md
  - Development: development.md
