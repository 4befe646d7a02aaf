"""The rake face that a dish wheel grinds on a conical milling cutter."""
