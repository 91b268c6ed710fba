"""GraphML. Nested graphs are flattened."""

from dsegcli.formats.attributed.records import Records
from dsegcli.formats.attributed.xml_events import XmlEvents, captured
from dsegcli.formats.labelled import LabelledGraph
from dsegcli.formats.options import ReadOptions
from dsegcli.formats.streams.source import Source
from dsegcli.formats.text.strings import StringArray, from_texts
from dsegcli.formats.unsupported import undirected

_NUMERIC = ("int", "long", "float", "double")


def read(source: Source, options: ReadOptions) -> LabelledGraph:
    return _GraphML(source, options).read()


class _GraphML:
    def __init__(self, source: Source, options: ReadOptions) -> None:
        self._records, self._xml = Records(source, options), XmlEvents(source)
        self._weight_keys: set[str] = set()
        self._label_keys: dict[str, str] = {}
        self._labelled: list[tuple[int, str]] = []  # a vertex and an attribute, for each text
        self._label_texts: list[str] = []
        self._default_weight: list[str] = []
        self._key = ""  # the latest to be declared
        self._nodes: dict[int, int] = {}  # the open ones, by depth
        self._directed: set[int] = set()  # the depths at which edges are directed by default
        self._graphs = 0

    def read(self) -> LabelledGraph:
        records, xml, ended = self._records, self._xml, self._xml.ended
        weight_keys, directed = self._weight_keys, self._directed
        ends, weighted, weight_texts = list[str](), list[int](), list[str]()
        blocks: list[StringArray] = []
        arcs, edge_depth, in_weights = 0, -1, False

        def start(tag: str, attributes: dict[str, str]) -> None:
            """Edges and their weights are nearly all of a file, so they take no further call."""
            nonlocal arcs, edge_depth, in_weights
            xml.started += 1
            depth = xml.started - len(ended)
            if tag == "edge":
                ends.append(attributes["source"])
                ends.append(attributes["target"])
                arcs, edge_depth = arcs + 1, depth
                if "directed" in attributes or depth not in directed:
                    self._check_direction(attributes)
            elif tag == "data" and depth == edge_depth + 1 and attributes["key"] in weight_keys:
                weighted.append(arcs - 1)
                if in_weights:  # only white space has been captured since the last one
                    weight_texts.append("\0")
                else:
                    xml.capture(weight_texts)
                    in_weights = True
            elif ":" in tag and tag.rpartition(":")[2] in ("edge", "data"):
                xml.started -= 1
                start(tag.rpartition(":")[2], attributes)
            else:
                xml.release()
                edge_depth, in_weights = edge_depth if depth > edge_depth else -1, False
                if edge_depth < 0 or tag in ("graph", "node"):
                    self._other(tag.rpartition(":")[2], attributes, depth)
                xml.depth()

        def pack_ends() -> None:
            records.builder.check_size(None, len(records.ids), arcs)
            blocks.append(from_texts(ends))
            ends.clear()

        xml.run(start, pack_ends)
        records.add_arcs_by_id(blocks)
        for default in captured(self._default_weight):
            records.weights = dict.fromkeys(range(arcs), default)
        records.weights.update(zip(weighted, captured(weight_texts), strict=True))
        for (vertex, name), text in zip(self._labelled, captured(self._label_texts), strict=True):
            records.set_vertex_attribute(vertex, name, text)
        return records.finish()

    def _check_direction(self, attributes: dict[str, str]) -> None:
        if attributes.get("directed") not in ("true", "1"):
            raise self._xml.error(undirected("this edge has no direction"))

    def _other(self, tag: str, attributes: dict[str, str], depth: int) -> None:
        xml = self._xml
        if depth == 1 and tag != "graphml":
            raise xml.error("this is no GraphML; drop --format")
        if tag == "node":
            self._nodes[depth] = self._records.vertex(attributes["id"])
        elif tag == "data" and depth - 1 in self._nodes:
            if name := self._label_keys.get(attributes["key"]):
                self._label(self._nodes[depth - 1], name)
        elif tag == "NodeLabel" and self._nodes:  # yEd's
            if owner := max((at for at in self._nodes if at < depth), default=0):
                self._label(self._nodes[owner], "name")
        elif tag == "graph":
            self._graphs += depth == 2
            if self._graphs > 1:
                raise xml.error("a second graph begins here; give one graph at a time")
            self._nodes.pop(depth, None)
            self._directed.discard(depth + 1)
            if attributes.get("edgedefault") == "directed":
                self._directed.add(depth + 1)
        elif tag == "key":
            self._declare(attributes)
        elif tag == "default" and self._key in self._weight_keys:
            xml.capture(self._default_weight)
        elif tag == "hyperedge":
            raise xml.error("a hyperedge is no arc; replace it by edges")

    def _label(self, vertex: int, name: str) -> None:
        self._labelled.append((vertex, name))
        self._xml.capture(self._label_texts)

    def _declare(self, attributes: dict[str, str]) -> None:
        self._key, owner = attributes["id"], attributes.get("for", "all")
        name = attributes.get("attr.name", self._key)
        if owner in ("node", "all") and name.lower() in ("label", "name"):
            self._label_keys[self._key] = name
        if owner in ("edge", "all") and name.lower() == self._records.key:
            self._weight_keys.add(self._key)
        elif owner == "edge" and attributes.get("attr.type") in _NUMERIC:
            self._records.unused.add(name)
