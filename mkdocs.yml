site_name: metrocal
strict: true
use_directory_urls: false

theme:
  name: material
  font: false  # it would be fetched from another site
  features: [navigation.sections, content.code.copy]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 3 }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            heading_level: 3
            members: false
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
            docstring_section_style: list
            docstring_options: { returns_multiple_items: false, returns_named_value: false }

nav:
  - Start:
      - index.md
      - tutorial.md
      - browser.md
  - Em português:
      - tutorial.pt-BR.md
      - instruments.pt-BR.md
  - Instruments:
      - instruments/indication.md
      - instruments/sections.md
      - instruments/balance.md
      - instruments/weights.md
      - instruments/volume.md
      - instruments/sensors.md
      - instruments/transducer.md
      - instruments/hotwire.md
      - instruments/recalibration.md
      - instruments/flowmeter.md
      - instruments/spirometer.md
      - instruments/equation.md
  - How to:
      - how-to/scripts.md
      - how-to/submission.md
      - how-to/signing.md
      - how-to/verifying.md
      - how-to/traceability.md
      - how-to/drift.md
      - how-to/templates.md
      - upgrading.md
      - python/uncertainty.md
      - python/curves.md
  - Reference:
      - reference/jobs.md
      - reference/tables.md
      - reference/tolerances.md
      - reference/certificates.md
      - reference/record.md
      - reference/commands.md
      - reference/python.md
      - reference/validation.md
      - reference/limits.md
      - performance.md
      - architecture.md
