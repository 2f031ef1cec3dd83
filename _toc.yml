format: jb-book
root: book/index
parts:
  - caption: Start here
    chapters:
      - file: book/primer
  - caption: The papers
    chapters:
      - file: book/papers/nyaga-2012/index
  - caption: Results
    chapters:
      - file: book/register
      - file: book/errata
  - caption: Guide
    chapters:
      - file: book/guide/re-executing
      - file: book/guide/citing
      - file: book/guide/api
      - file: book/guide/contributing
      - file: book/references
