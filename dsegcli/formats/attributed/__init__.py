"""Parsing the formats with ids and attributes: DOT, GraphML, GEXF, GML, Pajek, JSON."""
