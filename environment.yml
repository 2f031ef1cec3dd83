# The same pins as reproduce.sh, for conda. This file has not been tried.
name: fecund
channels: [conda-forge]
dependencies:
  - python=3.11
  - pip
  - pip:
      - --requirement requirements.txt
      - --editable .
