"""Lower bounds. They rest on one fact: every cycle must lose an arc."""
