"""The experiments of Su, Yu, Gerber, Ruan and Tsao (2023), flown again in simulation."""
