"""Reading and conditioning waveforms."""
