"""The Labour Force Survey: waves, persons, partners and the estimation sample."""
