"""Small OpenFOAM cases, written by the format's rules: a mesh of quadrilaterals, one cell thick."""

import gzip

import numpy as np


def quad_mesh(x, y):
    nodes = np.stack(np.meshgrid(x, y), -1).reshape(-1, 2)
    k = np.arange(len(nodes)).reshape(len(y), len(x))
    return nodes, np.stack([k[:-1, :-1], k[:-1, 1:], k[1:, 1:], k[1:, :-1]], -1).reshape(-1, 4)


class Writer:
    def __init__(self, is_binary=False, is_gzipped=False, wedge_about=""):
        """With `wedge_about`, the nodes' x runs along that axis, and their y is the radius."""
        self._is_binary, self._is_gzipped, self._about = is_binary, is_gzipped, wedge_about
        self._flat = "wedge" if wedge_about else "empty"

    def mesh(self, folder, nodes, quads):
        count, sides = len(nodes), {}
        for cell, quad in enumerate(quads.tolist()):
            for a, b in zip(quad, quad[1:] + quad[:1], strict=True):
                sides.setdefault(frozenset((a, b)), []).append((cell, [a, b, b + count, a + count]))
        inner = sorted((s[0][0], s[1][0], s[0][1]) for s in sides.values() if len(s) == 2)
        walls = [each[0] for each in sides.values() if len(each) == 1]
        flat = [*enumerate(quads[:, ::-1].tolist()), *enumerate((quads + count).tolist())]
        faces = np.array([each[-1] for each in (*inner, *walls, *flat)], dtype="<i4")
        owners = np.array([each[0] for each in (*inner, *walls, *flat)], dtype="<i4")
        folder = folder / "polyMesh"
        self.points(folder.parent, nodes)
        self._file(folder / "owner", "labelList", self._list(owners))
        neighbours = np.array([each[1] for each in inner], dtype="<i4")
        self._file(folder / "neighbour", "labelList", self._list(neighbours))
        if self._is_binary:
            starts = np.arange(0, faces.size + 1, 4, dtype="<i4")
            lists = self._list(starts) + self._list(faces.ravel())
            self._file(folder / "faces", "faceCompactList", lists)
        else:
            self._file(folder / "faces", "faceList", self._list(faces, before="4"))
        patches = (
            f"2 ( walls {{ type wall; nFaces {len(walls)}; startFace {len(inner)}; }} "
            f"flat {{ type {self._flat}; nFaces {len(flat)}; "
            f"startFace {len(inner) + len(walls)}; }} )"
        )
        self._file(folder / "boundary", "polyBoundaryMesh", patches.encode())

    def points(self, folder, nodes):
        layers = [np.c_[nodes, np.full(len(nodes), z)] for z in (0, 0.1)]
        if self._about:
            (x, r), turn = nodes.T, "xyz".index(self._about)
            sides = (np.c_[x, r * np.cos(half), r * np.sin(half)] for half in (-0.04, 0.04))
            layers = [np.roll(each, turn, axis=1) for each in sides]
        self._file(folder / "polyMesh" / "points", "vectorField", self._list(np.vstack(layers)))

    def field(self, path, values):
        kind = {(): "scalar", (3,): "vector", (6,): "symmTensor"}[values.shape[1:]]
        start = f"dimensions [0 0 0 0 0 0 0];\ninternalField nonuniform List<{kind}> ".encode()
        end = b";\nboundaryField { walls { type zeroGradient; } flat { type %s; } }\n"
        end %= self._flat.encode()
        self._file(
            path,
            f"vol{kind[0].upper()}{kind[1:]}Field",
            start + self._list(values.astype("<f8")) + end,
        )

    def _list(self, values, before=""):
        if self._is_binary:
            return b"\n%d\n(" % len(values) + values.tobytes() + b")\n"
        rows = (
            f"{before}({' '.join(map(repr, v))})" if values.ndim > 1 else repr(v)
            for v in values.tolist()
        )
        return f"\n{len(values)}\n(\n{chr(10).join(rows)}\n)\n".encode()

    def _file(self, path, kind, body):
        path.parent.mkdir(parents=True, exist_ok=True)
        form = "binary" if self._is_binary else "ascii"
        about = f'format {form}; arch "LSB;label=32;scalar=64"; class {kind}; object {path.name};'
        content = f"FoamFile\n{{ version 2.0; {about} }}\n".encode() + body
        if self._is_gzipped:
            path, content = path.with_name(f"{path.name}.gz"), gzip.compress(content)
        path.write_bytes(content)


def write_case(folder, nodes, quads, times, fields, parts=1, moved=None, **form):
    """`fields(x, y, time)` gives arrays by name, and `moved(nodes, time)` the nodes at a time."""
    writer = Writer(**form)
    (folder / "system").mkdir(parents=True, exist_ok=True)
    (folder / "system" / "controlDict").write_text("FoamFile { format ascii; class dictionary; }\n")
    for part, cells in enumerate(np.array_split(quads, parts)):
        home = folder / f"processor{part}" if parts > 1 else folder
        used, own = np.unique(cells, return_inverse=True)
        writer.mesh(home / "constant", nodes[used], own.reshape(-1, 4))
        for time in times:
            now = moved(nodes, time) if moved else nodes
            if moved:
                writer.points(home / f"{time:g}", now[used])
            for name, values in fields(*now[cells].mean(axis=1).T, time).items():
                writer.field(home / f"{time:g}" / name, values)
    return folder
