# conda env create -f environment.yml && conda activate snowlib
name: snowlib
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - ipykernel>=6.29
  - ipywidgets>=8.1
  - jupyterlab>=4.2
  - loky>=3.5
  - matplotlib>=3.9
  - nbconvert>=7.16
  - nbformat>=5.10
  - nbval>=0.11
  - numpy>=2.0
  - papermill>=2.6
  - pillow>=10
  - psutil>=5.9
  - scipy>=1.17
  - tabulate>=0.9
  - threadpoolctl>=3.5
  - tqdm>=4.66
  - traitlets>=5.14
  - pip
  - pip:
      - qdldl>=0.1.9
      - --editable .[test]
