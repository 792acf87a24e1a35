# micromamba create -f environment.yml && micromamba activate srgm && make
name: srgm
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.12
  - make
  # These decide the pixels of the committed figures.
  - matplotlib-base=3.11.2
  - freetype=2.14.3
  # These decide the notebooks' stored outputs.
  - numpy=2.4
  - scipy=1.17
  - pandas=3
  - beautifulsoup4
  - cloudpickle
  - dask-core
  - defusedxml
  - distributed
  - emcee
  - hypothesis
  - ipykernel
  - ipython
  - jinja2
  - joblib
  - jupyter_client
  - jupyter_core
  - jupyterlab
  - lxml
  - mpmath
  - nbconvert-core
  - nbformat
  - nbval
  - openpyxl
  - papermill
  - pillow
  - psutil
  - pygments
  - pytest>=9
  - pytest-xdist
  - python-calamine
  - pyyaml
  - scikit-learn
  - tqdm
  - pip
  - pip:
      # As in requirements/lock.txt. The checkers' verdicts change from version to version.
      - clevercsv==0.8.5
      - import-linter==2.18
      - lazy-loader==0.6
      - math-core==0.9.0
      - mypy==2.5.0
      - playwright==1.66.1
      - pylatexenc==2.11
      - pysrat==0.2.7
      - ruff==0.17.8
      - turbohtml==1.16.5
      - -e .
