usage:
  mandatory-flags:
    desc: Install the sunwind package of the same version first. It holds the library that the rules import.
  software-stack-deployment:
    conda: true
    apptainer: false
    apptainer+conda: false
  report: true
