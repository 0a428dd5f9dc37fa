"""Studies that take many flights, or none: the paper's comparisons, envelopes and campaigns."""
