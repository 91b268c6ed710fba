"""GraphML. Nested graphs are flattened."""

from dsegcli.formats.attributed.records import Records
from dsegcli.formats.attributed.xml_events import XmlEvents
from dsegcli.formats.labelled import LabelledGraph
from dsegcli.formats.options import ReadOptions
from dsegcli.formats.streams.source import Source
from dsegcli.formats.unsupported import undirected

_NUMERIC = ("int", "long", "float", "double")


def read(source: Source, options: ReadOptions) -> LabelledGraph:
    return _GraphML(source, options).read()


class _GraphML:
    def __init__(self, source: Source, options: ReadOptions) -> None:
        self._records, self._xml = Records(source, options), XmlEvents(source)
        self._weight_keys: set[str] = set()
        self._label_keys: dict[str, str] = {}
        self._weights: list[tuple[int, list[str]]] = []  # an arc, and the pieces of its text
        self._labels: list[tuple[int, str, list[str]]] = []
        self._default_weight: list[str] = []
        self._key = ""  # the latest to be declared
        self._nodes: dict[int, int] = {}  # the open ones, by depth
        self._directed: dict[int, bool] = {}  # the open graphs' defaults, likewise
        self._edge_depth, self._graphs = -1, 0

    def read(self) -> LabelledGraph:
        records, xml = self._records, self._xml
        ids, tails, heads, ended = records.ids, records.tails, records.heads, xml.ended

        def start(tag: str, attributes: dict[str, str]) -> None:
            xml.started += 1
            if xml.capturing:
                xml.release()
            depth = xml.started - len(ended)
            if tag == "edge":
                tails.append(ids.setdefault(attributes["source"], len(ids)))
                heads.append(ids.setdefault(attributes["target"], len(ids)))
                self._edge_depth = depth
                if "directed" in attributes or not self._directed.get(depth - 1):
                    self._check_direction(attributes)
            elif tag == "data" and depth == self._edge_depth + 1:
                if attributes["key"] in self._weight_keys:
                    self._weights.append((len(tails) - 1, xml.capture()))
            elif ":" in tag and tag.rpartition(":")[2] in ("edge", "data"):
                xml.started -= 1
                start(tag.rpartition(":")[2], attributes)
            else:
                self._other(tag.rpartition(":")[2], attributes, xml.depth())

        xml.run(start, records.check_room)
        if default := "".join(self._default_weight).strip():
            records.weights = dict.fromkeys(range(len(tails)), default)
        records.weights.update((arc, "".join(pieces).strip()) for arc, pieces in self._weights)
        for vertex, name, pieces in self._labels:
            records.set_vertex_attribute(vertex, name, "".join(pieces))
        return records.finish()

    def _check_direction(self, attributes: dict[str, str]) -> None:
        if attributes.get("directed") not in ("true", "1"):
            raise self._xml.error(undirected("this edge has no direction"))

    def _other(self, tag: str, attributes: dict[str, str], depth: int) -> None:
        xml = self._xml
        if depth <= self._edge_depth:
            self._edge_depth = -1
        if depth == 1 and tag != "graphml":
            raise xml.error("this is no GraphML; drop --format")
        if tag == "node":
            self._nodes[depth] = self._records.vertex(attributes["id"])
        elif tag == "data" and depth - 1 in self._nodes:
            if name := self._label_keys.get(attributes["key"]):
                self._labels.append((self._nodes[depth - 1], name, xml.capture()))
        elif tag == "NodeLabel" and self._nodes:  # yEd's
            owner = max((at for at in self._nodes if at < depth), default=0)
            self._labels += [(self._nodes[owner], "name", xml.capture())] if owner else []
        elif tag == "graph":
            self._graphs += depth == 2
            if self._graphs > 1:
                raise xml.error("a second graph begins here; give one graph at a time")
            self._nodes.pop(depth, None)
            self._directed[depth] = attributes.get("edgedefault") == "directed"
        elif tag == "key":
            self._declare(attributes)
        elif tag == "default" and self._key in self._weight_keys:
            self._default_weight = xml.capture()
        elif tag == "hyperedge":
            raise xml.error("a hyperedge is no arc; replace it by edges")

    def _declare(self, attributes: dict[str, str]) -> None:
        self._key, owner = attributes["id"], attributes.get("for", "all")
        name = attributes.get("attr.name", self._key)
        if owner in ("node", "all") and name.lower() in ("label", "name"):
            self._label_keys[self._key] = name
        if owner in ("edge", "all") and name.lower() == self._records.key:
            self._weight_keys.add(self._key)
        elif owner == "edge" and attributes.get("attr.type") in _NUMERIC:
            self._records.unused.add(name)
