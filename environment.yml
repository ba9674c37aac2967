# From the checkout: conda env create -f environment.yml
name: wearbook
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - charset-normalizer>=3.3
  - filelock>=3.12
  - fonttools>=4.50
  - ipykernel>=6.29
  - ipywidgets>=8.1
  - jupyter_client>=8.6
  - jupyterlab>=4.2
  - matplotlib>=3.9
  - myst-nb>=1.2
  - nbclient>=0.10
  - nbformat>=5.10
  - numpy>=2.0
  - papermill>=2.6
  - psutil>=5.9
  - pydantic>=2.8
  - python-docx>=1.1
  - pyyaml>=6.0
  - rich>=13.7
  - scipy>=1.15
  - sphinx>=8
  - sphinx-book-theme>=1.1
  - sympy>=1.13
  - typer>=0.16
  - xlrd>=2.0
  - xlsxwriter>=3.2
  - pip
  - pip:
      - pypandoc-binary>=1.15
      - python-calamine>=0.5
      - sphinx-mathjax-offline>=0.0.2
      - typst>=0.13
      - ziamath>=0.12
      - --editable .
