"""What is asked of a finished run: sensitivities, longevity risk and the analysis of change."""
