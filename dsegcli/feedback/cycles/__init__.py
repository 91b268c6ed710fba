"""Lower bounds and exact answers. Both rest on one fact: every cycle must lose an arc."""
