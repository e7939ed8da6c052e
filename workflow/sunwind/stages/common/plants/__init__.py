"""What the stages of power plants share: farms, annual energy with its uncertainty, energy.csv and the report."""
