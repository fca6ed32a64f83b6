# For Linux and macOS: rattler-build build --recipe conda
# tests/platforms/test_recipe.py holds the version and the requirements to pyproject.toml.
package:
  name: alignkit
  version: 0.1.0

source:
  path: ..

build:
  number: 0
  skip: win
  script:
    env:
      ALIGNKIT_REQUIRE_KERNEL: "1"
    content: ${{ PYTHON }} -m pip install . --no-deps --no-build-isolation
  python:
    entry_points:
      - alignkit = alignkit.__main__:main
      - probA = alignkit_proba.__main__:main

requirements:
  build:
    - ${{ compiler("c") }}
  host:
    - pip
    - python >=3.11
    - setuptools >=77
  run:
    - python
    - attrs >=24.1
    - biopython >=1.85
    - click >=8.2
    - matplotlib-base >=3.8.4
    - numpy >=2.0
    - pillow >=10
    - pluggy >=1.7
    - polars >=1.32.3
    - rich >=13
    - scoring-matrices >=0.3.5

tests:
  - files:
      source: [examples/globins.fasta]
    script:
      - alignkit align examples/globins.fasta --backend native
      - alignkit plugins --verify

about:
  summary: Pairwise sequence alignment with a probability on every column
  license: MIT
  license_file: LICENSE
