"""A plan on a map."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from .._base.figures import figure
from .._base.frozen import Floats
from .._model.result import Result
from .._problems.dispersion import Dispersion
from .._problems.k_center import KCenter
from .._problems.market_share import MarketShare
from .._report.view import dimensions, graph_behind, radii
from .._space.systems import METRE, METRES_PER_DEGREE
from . import layers, network
from .ground import Ground
from .style import INK, Keys, contrasting, key, palette, station_colours, station_key

_MOST_NAMES = 20
_MOST_RADIUS_KEYS = 6


class Map:
    def __init__(self, solution: Result) -> None:
        self.solution = solution
        self.ground = ground = Ground.of(solution.problem.distances)
        self.stations = ground.sites[solution.open]
        reach = radii(solution)
        if reach is None or ground.metric is None:
            reach = np.zeros(len(self.stations))
        self.has_disc = np.isfinite(reach) & (reach > 0)
        self.reach = reach[self.has_disc]
        self.outlines = ground.outlines(self.stations[self.has_disc], self.reach)
        self.low, self.high = self._view()

    @property
    def shape(self) -> float:
        """Height over width."""
        width, height = self.high - self.low
        return float(height / width * self.ground.stretch(self.low, self.high))

    def _view(self) -> tuple[Floats, Floats]:
        """All points, and the discs unless they dwarf the points. Never a thin strip."""
        points = np.concatenate([self.ground.clients, self.ground.sites])
        low, high = points.min(axis=0), points.max(axis=0)
        unit = np.array([1, 1 / self.ground.stretch(low, high)])
        span = ((high - low) / unit).max()
        if len(self.outlines):
            spare = unit * (span / 2 or np.inf)
            low = np.clip(self.outlines.min(axis=(0, 1)), low - spare, low)
            high = np.clip(self.outlines.max(axis=(0, 1)), high, high + spare)
        span = ((high - low) / unit).max() or (0.01 if self.ground.geographic else 1.0)
        span = max(span, 1e-9 * np.abs(points).max())
        half = np.maximum(high - low, 0.35 * span * unit) / 2 + 0.03 * span * unit
        return (low + high) / 2 - half, (low + high) / 2 + half

    def draw(self, ax: Axes) -> Keys:
        solution, ground = self.solution, self.ground
        self._frame(ax)
        if isinstance(solution.problem, Dispersion):
            return self._spread(ax, solution.problem)
        colours, keys = station_colours(solution)
        capacities = solution.problem._capacities(solution)
        # Channels and loads need the colours and markers that clusters would take.
        plain = solution.channel is None and capacities is None
        graph = graph_behind(solution.problem) if plain else None
        if graph is not None:
            keys = network.clusters(ax, solution, ground, graph)
        elif capacities is not None and len(capacities):
            keys = self._usage(ax, capacities)
        elif self.has_disc.any():
            layers.stations(ax, self.stations, colours)
            keys += layers.discs(ax, self.outlines, colours[self.has_disc], self._reach_label())
        elif len(solution.flows.client):
            keys = self._allocation(ax, colours, keys)
        else:
            layers.stations(ax, self.stations, colours)
        if isinstance(solution.problem, KCenter) and len(solution.flows.client):
            keys += self._longest_trip(ax, solution.problem._trips(solution))
        served = solution.assignment >= 0
        if served.any() and graph is None:
            keys += layers.clients(ax, ground.clients[served])
        if not served.all():
            keys += layers.unserved(ax, ground.clients[~served])
        unused = np.delete(ground.sites, solution.open, axis=0)
        if len(unused) and not np.array_equal(ground.sites, ground.clients):
            keys += layers.unused_sites(ax, unused, "site")
        if isinstance(solution.problem, MarketShare):
            keys += self._rivals(ax, solution.problem)
        self._names(ax)
        return keys

    def _names(self, ax: Axes) -> None:
        if len(self.stations) <= _MOST_NAMES and self.solution.problem.distances._has_site_ids:
            layers.names(ax, self.stations, self.solution.open_ids)

    def _spread(self, ax: Axes, problem: Dispersion) -> Keys:
        colours, keys = station_colours(self.solution)
        layers.stations(ax, self.stations, colours)
        if pair := problem._nearest_pair(self.solution):
            x, y = self.ground.sites[list(pair)].T
            ax.plot(x, y, color=INK, lw=2.2, zorder=3, gid="nearest")
            label = f"nearest two, {self._length(self.solution.objective)} apart"
            line = key(label, INK, "", 0, lw=2.2)
            line.set_linestyle("-")
            keys += [line]
        self._names(ax)
        unused = np.delete(self.ground.sites, self.solution.open, axis=0)
        return keys + (layers.unused_sites(ax, unused, "site") if len(unused) else [])

    def _rivals(self, ax: Axes, problem: MarketShare) -> Keys:
        """Only where they were measured from the same clients, and so lie on this map."""
        theirs = problem.competitors
        if dimensions(theirs.clients) < 2 or dimensions(theirs.sites) < 2:
            return []
        ground = Ground.of(theirs)
        if not np.array_equal(ground.clients, self.ground.clients):
            return []
        ax.plot(*ground.sites.T, "X", color=INK, ms=7, mec="white", mew=0.6, zorder=4, gid="rivals")
        return [key(f"competitor ({len(ground.sites):,})", INK, "X", 7)]

    def _usage(self, ax: Axes, capacities: Floats) -> Keys:
        """Under capacities, being in a disc is not being served, so lines show that as well."""
        solution, carried = self.solution, self.solution.problem._loads(self.solution)
        assert carried is not None
        colours = contrasting(self.stations)
        keys: Keys = []
        if solution.radius is not None:
            sizes, size, counts = np.unique(
                solution.radius, return_inverse=True, return_counts=True
            )
            if 1 < len(sizes) <= _MOST_RADIUS_KEYS:
                shades = palette(len(sizes))
                colours = shades[size]
                for radius, count, shade in zip(sizes, counts, shades, strict=True):
                    keys.append(station_key(f"radius {self._length(radius)} ({count:,})", shade))
        shares = np.divide(carried, capacities, out=np.zeros(len(carried)), where=capacities > 0)
        keys += layers.gauges(ax, self.stations, colours, shares)
        if self.has_disc.any():
            # Many discs may lie on top of each other, and their tints add up.
            depth = np.ptp(self.outlines, axis=1).prod(axis=1).sum() / (self.high - self.low).prod()
            tint, shades = 0.12 / max(depth, 1), colours[self.has_disc]
            keys += layers.discs(ax, self.outlines, shades, self._reach_label(), tint)
        client, site, _ = solution.flows
        if len(client):
            ends = self.ground.clients[client], self.ground.sites[site]
            keys += layers.links(ax, *ends, colours[solution._rows_of(site)])
        return keys

    def _allocation(self, ax: Axes, colours: Floats, keys: Keys) -> Keys:
        """With no discs to show who serves whom, lines do, and markers show the loads."""
        solution = self.solution
        client, site, share = solution.flows
        rows = solution._rows_of(site)
        sizes, measure = solution.problem._loads(solution), "load"
        if isinstance(solution.problem, MarketShare):
            sizes, measure = solution.problem._shares(solution)[1], "weight won"
        weight = getattr(solution.problem, "weight", 1)
        if sizes is None and np.ndim(weight):
            served = np.bincount(rows, share * np.asarray(weight)[client], len(colours))
            sizes, measure = served.astype(float), "weight served"
        if sizes is None:
            sizes, measure = solution._client_counts().astype(float), "clients"
        if solution.channel is None:
            colours = contrasting(self.stations)
            keys = [station_key(f"{solution.problem._site_noun}, sized by {measure}", "white")]
        layers.stations(ax, self.stations, colours, sizes)
        starts, ends = self.ground.clients[client], self.ground.sites[site]
        return keys + layers.links(ax, starts, ends, colours[rows])

    def _longest_trip(self, ax: Axes, trips: Floats) -> Keys:
        (client, site, _), at = self.solution.flows, trips.argmax()
        x, y = np.column_stack([self.ground.clients[client[at]], self.ground.sites[site[at]]])
        ax.plot(x, y, "o-", color=INK, lw=2.2, ms=6, markevery=[0], zorder=4.5, gid="longest")
        return [key(f"farthest client, at {self._length(trips[at])}", INK, "o", 6, lw=2.2)]

    def _length(self, value: float) -> str:
        unit = self.ground.unit
        if unit == METRE:
            return layers.length(float(value))
        return figure(float(value)) + (f" {unit.symbol}" if unit else "")

    def _reach_label(self) -> str:
        ends = dict.fromkeys(self._length(end) for end in (self.reach.min(), self.reach.max()))
        return f"radius {' to '.join(ends)}"

    def _frame(self, ax: Axes) -> None:
        stretch = self.ground.stretch(self.low, self.high)
        ax.set(xlim=(self.low[0], self.high[0]), ylim=(self.low[1], self.high[1]), aspect=stretch)
        ax.ticklabel_format(useOffset=False, scilimits=(-5, 8))
        ax.locator_params(nbins=7)
        if self.ground.geographic:
            ax.set(xlabel="longitude", ylabel="latitude")
            # Over a continent, no one scale holds.
            if self.high[1] - self.low[1] < 15:
                layers.scale_bar(ax, METRES_PER_DEGREE / stretch)
        elif unit := self.ground.system.known_unit():
            where = (
                f"({unit.name}, {self.ground.system})"
                if len(str(self.ground.system)) < 20
                else f"({unit.name})"
            )
            ax.set(xlabel=f"x {where}", ylabel=f"y {where}")
