"""The model of any field with moving fronts."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Self

import numpy as np

from ..numerics.error_model import ErrorModel
from ..numerics.parameters import Space, is_table
from ..numerics.surrogate import Probe, Surrogate
from ..numerics.suspects import Suspect, suspects_warning
from ..numerics.table import LabelledArray, Table
from ..support.arrays import Array
from ..support.errors import MsdError
from ..support.files import PathLike
from ..support.limits import MAX_FIELD_VALUES
from ..support.progress import Listener, shown
from ..support.threads import serial_blas
from . import on_datasets, outputs
from .data import labelled
from .data.cases import Cases, is_fields
from .data.reading import cases_of
from .data.wing_setting import wing_remarks
from .description import description_of
from .evaluation import bands, diagnosis
from .evaluation.next_cases import next_cases
from .evaluation.scores import FieldScores
from .models.defaults import defaults_of
from .models.ensembles import ENSEMBLES
from .models.fits import fit_fronts
from .models.transport import Transport
from .probing import probe_of
from .settings import FrontSettings
from .workspaces import workspace_for


class FrontModel(Surrogate[FrontSettings]):
    """A surrogate of fields whose fronts move with the parameters, or with time.

    The fields may lie on a line, in a plane, on a surface such as a wing, or in a volume.

    Each field is split into a mollified part, which is interpolated where it stands, and a sharp
    part, which is interpolated in frames that move with the fronts. Data goes in and comes out as
    `xarray.Dataset`.

    Parameters
    ----------
    settings : FrontSettings, optional
        By default, σ comes from the data, and the fit checks the thresholds. `repr` says what it
        chose. A setting that is given is never changed.
    **changes
        Single settings by name: `sigma`, `s0`, `s1`, `kernel`.

    Attributes
    ----------
    sigma_ : float
        The width that was used, in the data's units of length.
    lattice_ : str
        The lattice on which the fronts are followed: "even", "lines", "index" or "wing".
    diagnosis_ : str
        Empty, unless the model is no better than a plain spline or its cases are too far apart.
    suspects_ : tuple of Suspect
        Cases that disagree with their neighbours.
    ensembles_ : tuple of str
        The names that `pod` takes.

    Examples
    --------
    >>> import msd_core as msd
    >>> data = msd.load_fields("tube")
    >>> model = msd.FrontModel().fit(data.sel(case=data.split == "train"))
    >>> model.predict(p_left=1.1, time=0.3)["density"].dims
    ('x',)
    """

    name = "front"
    settings_type = FrontSettings
    training_call = "fit(data)"
    error_bars_: ErrorModel | None
    _suspects: tuple[Suspect, ...] | None = None
    _diagnosis: str | None = None

    def __repr__(self) -> str:
        if not hasattr(self, "parts_"):
            return super().__repr__()
        return "\n".join([super().__repr__(), *description_of(self.parts_, self.settings)])

    @property
    def cases_(self) -> Cases:
        self.check_fitted()
        return self.parts_.cases

    @property
    def space_(self) -> Space:
        return self.cases_.space

    @property
    def field_names_(self) -> tuple[str, ...]:
        return self.cases_.names

    @property
    def load_names_(self) -> tuple[str, ...]:
        return outputs.load_names(self.cases_)

    @property
    def lattice_(self) -> str:
        return self.cases_.places.tracking.kind

    @property
    def sigma_(self) -> float:
        self.check_fitted()
        return float(self.parts_.settings.sigma)

    @property
    def ensembles_(self) -> tuple[str, ...]:
        self.check_fitted()
        return ENSEMBLES

    @property
    def suspects_(self) -> tuple[Suspect, ...]:
        return self.cases_.suspects if self._suspects is None else self._suspects

    @property
    def diagnosis_(self) -> str:
        self.check_fitted()
        if self._diagnosis is None:
            self._diagnosis = diagnosis.diagnose(self.parts_)
        return self._diagnosis

    def fit(
        self,
        data: Any,
        fields: Sequence[str] | str | None = None,
        parameters: Sequence[str] | str | None = None,
        progress: Listener | bool = True,
        *,
        lattice: str | None = None,
        conserve: bool | None = None,
        store: PathLike | None = None,
        scheduler: str | None = None,
    ) -> Self:
        """Learn from every case given, test cases too if they are among them.

        Parameters
        ----------
        data : xarray.Dataset or DataArray
            Fields on a grid, such as (case, y, x) or (mach, time, x), or on points (case, point)
            with coordinates along `point`; on a curved block, with x(j, i) and y(j, i); or on faces
            in UGRID's layout. NaN marks solids. A coordinate or parameter with the attribute
            "period" wraps round.
        fields : list of str, optional
            By default those in the attribute "fields", or else those with the most dimensions.
        parameters : list of str, optional
            By default those in the attribute "parameters", or else the numbers along the cases.
            Up to six may vary.
        progress : bool or callable
            Whether a long fit reports on standard error; or `progress(task, fraction)`, which
            cancels by raising. A cancelled fit, also by Ctrl+C, leaves the model as it was.
        lattice : {"even", "lines", "index", "wing"}, optional
            Where the fronts are followed: on an even lattice in space, on the data's own straight
            grid lines, on the indices of a structured block, or on a wing unrolled by its sections.
            By default the attribute "lattice", or else whichever suits the mesh.
        conserve : bool, optional
            Whether predictions keep any integral that the cases keep, such as the mass in a closed
            tube. By default the attribute "conserve", or else True. `repr` names those found.
        store : str or path, optional
            A folder such as "model.zarr", for data that is larger than memory, as from
            `xarray.open_zarr` or `open_mfdataset`. The cases are read one by one, and the model is
            saved there. A fit that was stopped resumes, and any earlier model stays until the end.
        scheduler : str, optional
            The address of a Dask scheduler, whose workers then split and register the cases. They
            must see the data and the `store` under the same paths.

        Returns
        -------
        self

        Raises
        ------
        MsdError
            If the roles are unclear, a surface cannot be unrolled, or there are too few or too
            many cases.

        Warns
        -----
        UserWarning
            With `diagnosis_`, and if a case is suspect or some are so close that they are merged.

        Examples
        --------
        >>> import msd_core as msd
        >>> data = msd.load_fields("tube")
        >>> model = msd.FrontModel().fit(data.sel(case=data.split == "train"), fields=["pressure"])
        >>> list(model.predict(p_left=1, time=0.2))
        ['pressure', 'pressure_mollified', 'pressure_sharp']
        """
        with shown(progress), workspace_for(store, scheduler, self.settings) as workspace:
            cases = cases_of(data, fields, parameters, None, lattice, conserve, workspace)
            parts = fit_fronts(cases, self.settings)
            finding = diagnosis.diagnose(parts, defaults_of(parts.cases).moving_error)
            suspects = cases.suspects
            remarks = *cases.remarks, *wing_remarks(cases)
            if store is not None:
                from .model_store import write_store

                write_store(store, self.settings, parts, None)
        self.adopt(parts)
        self._suspects, self._diagnosis = suspects, finding
        doubts = suspects_warning(suspects, "leave them out of the data")
        for warning in filter(None, (*remarks, doubts, cases.space.merge_note(), finding)):
            warnings.warn(warning, stacklevel=2)
        return self

    def adopt(self, parts: Transport, error_bars: ErrorModel | None = None) -> Self:
        """Take on fitted parts, which are fresh or come from a cache or a file."""
        self.parts_, self.error_bars_ = parts, error_bars
        self._suspects = self._diagnosis = None
        return self

    def predict(self, /, **condition: float) -> Any:
        """Predict the fields at one condition.

        Parameters
        ----------
        **condition : float
            Each parameter that varies, in the data's units.

        Returns
        -------
        xarray.Dataset
            For each field `f`: `f`, `f_mollified` and `f_sharp`, on the data's own points and in
            its units. The parameters and `extrapolated` are coordinates. Where the cases differ in
            shape, it has its own coordinates or its own solid. Cp on a wing comes with `loads`.

        Raises
        ------
        MsdError
            If the model is not fitted, or a parameter is missing, unknown or no number.

        Examples
        --------
        >>> import msd_core as msd
        >>> data = msd.load_fields("tube")
        >>> model = msd.FrontModel().fit(data.sel(case=data.split == "train"))
        >>> bool(model.predict(p_left=2, time=0.3)["extrapolated"])
        True
        """
        point = self.space_.condition(self.with_defaults(condition))
        with serial_blas():  # BLAS's own threads would spin beside ours
            parts = self._parts_at(self.space_.scaled(point), is_threaded=True)
            tables = outputs.tables_of(self.parts_, point, parts)
        return labelled.dataset_of(self.cases_, *tables)

    def predict_at(self, places: Any, /, **condition: float) -> Any:
        """Predict the fields at some places only, such as a few probes or a slice of a volume.

        A model in a store reads only what lies near them, unless it conserves a total.

        Parameters
        ----------
        places : dict, DataFrame or Dataset
            Each coordinate by name, as numbers or arrays that broadcast together.
        **condition : float
            Each parameter that varies, in the data's units.

        Returns
        -------
        xarray.Dataset
            Each field in the shape of the places, with NaN in solids and beyond the data.

        Raises
        ------
        MsdError
            If a coordinate or a parameter is missing or no number.

        Examples
        --------
        >>> import msd_core as msd
        >>> data = msd.load_fields("tube")
        >>> model = msd.FrontModel().fit(data.sel(case=data.split == "train"))
        >>> model.predict_at({"x": [0.25, 0.75]}, p_left=1.1, time=0.3)["density"].shape
        (2,)
        """
        point = self.space_.condition(self.with_defaults(condition))
        return on_datasets.at_points(self.parts_, point, places)

    def gradient(self, /, **condition: float) -> dict[str, Any]:
        """Return the derivatives of the fields, and of any loads, at one condition.

        SciPy's own finite differences work too, on `predict` and on `predict_many`.

        Parameters
        ----------
        **condition : float
            Each parameter that varies, in the data's units.

        Returns
        -------
        dict of str to xarray.Dataset
            For each parameter that varies: each field and load, per unit of that parameter.

        Raises
        ------
        MsdError
            If the model is not fitted, or a parameter is missing, unknown or no number.

        Examples
        --------
        >>> import msd_core as msd
        >>> data = msd.load_fields("tube")
        >>> model = msd.FrontModel().fit(data.sel(case=data.split == "train"))
        >>> slopes = model.gradient(p_left=1.1, time=0.1)
        >>> round(float(slopes["p_left"].pressure[0]), 1)
        1.0
        """
        point = self.space_.condition(self.with_defaults(condition))
        names = [*self.field_names_, *self.load_names_]
        return on_datasets.slopes(self.space_, point, lambda at: self.predict_many(at)[names])

    def predict_many(self, table: Any = None, /, **columns: Any) -> Any:
        """Predict the fields at many conditions.

        Parameters
        ----------
        table : DataFrame, Dataset or dict, optional
            With a column for each parameter.
        **columns : float or array, shape (case,)
            Parameters by name. Single numbers are repeated.

        Returns
        -------
        xarray.Dataset
            As from `predict`, along a first dimension `case`.

        Raises
        ------
        MsdError
            If a parameter is missing, lengths differ, or the fields are too many to hold.

        Examples
        --------
        >>> import msd_core as msd
        >>> data = msd.load_fields("tube")
        >>> model = msd.FrontModel().fit(data.sel(case=data.split == "train"))
        >>> model.predict_many(p_left=1.1, time=[0.1, 0.2, 0.3])["density"].shape
        (3, 800)
        """
        cases, space = self.cases_, self.cases_.space
        if table is not None and not is_table(table):
            raise MsdError(f"Give {', '.join(space.names)} by name, or as the columns of a table.")
        columns = ({} if table is None else space.columns_of(table)) | columns
        points = space.conditions(self.with_defaults(columns))
        if len(points) * cases.case_size > MAX_FIELD_VALUES / 2:
            raise MsdError(f"{len(points):,} predictions are too many to hold. Ask for fewer.")
        found = cases.map(self._parts_at, space.scaled(points), "Predicting")
        return labelled.dataset_of(
            cases, *outputs.tables_of(self.parts_, points, np.stack(found, axis=1))
        )

    def with_defaults(self, condition: Mapping[str, Any]) -> dict[str, Any]:
        return labelled.with_constants(self.cases_, condition)

    def stream(self, points: Array, with_parts: bool = True) -> Iterator[Table]:
        for point in points:
            parts = self._parts_at(self.space_.scaled(point))
            table, coordinates = outputs.tables_of(self.parts_, point, parts, with_parts)
            table.variables |= coordinates.variables
            yield table

    def fronts_in(self, tables: Sequence[Table]) -> dict[str, LabelledArray]:
        return outputs.front_densities(self.cases_, tables)

    def probe(self, readings: Any, field: str | None = None) -> Probe:
        self.check_fitted()
        return probe_of(self.parts_, self.error_bars_, readings, field)

    def split(self, case: Any) -> Any:
        """Split any case on the model's points exactly, with the model's settings.

        Parameters
        ----------
        case : xarray.Dataset or int
            One case or several, with the model's fields; or the index of a training case.

        Returns
        -------
        xarray.Dataset
            For each field `f`: `f`, `f_mollified` and `f_sharp`, which add up to it, and
            `f_indicator`, from 0 in smooth flow to 1 on fronts.

        Raises
        ------
        MsdError
            If a field is missing, or is on other points.

        Examples
        --------
        >>> import msd_core as msd
        >>> data = msd.load_fields("tube")
        >>> model = msd.FrontModel().fit(data.sel(case=data.split == "train"))
        >>> parts = model.split(data.isel(case=30))
        >>> float(abs(parts.density_mollified + parts.density_sharp - parts.density).max()) < 1e-12
        True
        """
        self.check_fitted()
        return on_datasets.split(self.parts_, case)

    def loads(self, data: Any) -> Any:
        """Integrate Cp over a wing, in the solver's cases or in predictions.

        The coefficients refer to the data's attribute "reference_area", or else to the planform,
        and the moment also to that area over the span.

        Parameters
        ----------
        data : xarray.Dataset
            One case or several on the model's surface, with its fields and parameters.

        Returns
        -------
        xarray.Dataset
            `lift`, pressure `drag`, the nose-up `moment` about the root's quarter chord, and
            `span_load` (station): each section's lift coefficient times chord, over the mean chord.

        Raises
        ------
        MsdError
            Unless the model has a field cp on both sides of a wing, and a parameter alpha.

        Examples
        --------
        >>> import msd_core as msd
        >>> data = msd.load_fields("wing")
        >>> model = msd.FrontModel().fit(data.sel(case=data.split == "train"))
        >>> float(abs(model.loads(data).lift - data.cl).max()) < 0.001
        True
        """
        return on_datasets.loads(self.cases_, data)

    def pod(self, ensemble: str | None = None, field: str | None = None) -> Any:
        """Return the POD of one ensemble: a snapshot is about `mean + coefficients · modes`.

        Parameters
        ----------
        ensemble : str, optional
            "mollified" (the default), "sharp", "aligned" for the sharp part in the frame of the
            central case, or "standard" for the field as it is.
        field : str, optional
            By default the first.

        Returns
        -------
        xarray.Dataset
            `mean`; orthonormal `modes`, 30 or as many as hold 99.9% of the energy; `coefficients`
            (case, mode) with each case's parameters; all `singular_values` and their
            `energy_fraction` (order).

        Raises
        ------
        MsdError
            If there is no such ensemble or field.

        Examples
        --------
        >>> import msd_core as msd
        >>> data = msd.load_fields("tube")
        >>> model = msd.FrontModel().fit(data.sel(case=data.split == "train"))
        >>> smooth, whole = (model.pod(name).energy_fraction for name in ("mollified", "standard"))
        >>> bool(smooth[:5].sum() > whole[:5].sum())
        True
        """
        self.check_fitted()
        return on_datasets.pod(self.parts_, self.checked_ensemble(ensemble), field)

    def calibrate(self, data: Any = None) -> Self:
        """Cross-validate on the training cases, for `band`. The result is saved with the model.

        Parameters
        ----------
        data : xarray.Dataset, optional
            Not needed, since the model holds its cases. If given, it must be those.

        Returns
        -------
        self

        Raises
        ------
        MsdError
            If there are fewer than seven cases, or the data is other than that fitted.

        Examples
        --------
        >>> import msd_core as msd
        >>> data = msd.load_fields("tube")
        >>> model = msd.FrontModel().fit(data.sel(case=data.split == "train"))
        >>> msd.save_model(model.calibrate(), "tube-model.nc")
        """
        cases = self.cases_
        if data is not None:
            theirs = cases_of(data, cases.names, cases.space.names).merged.space.points
            if not np.array_equal(np.unique(theirs, axis=0), np.unique(self.parameters_, axis=0)):
                raise MsdError("Calibrate a model on the same cases that it was fitted to.")
        with shown(True):
            self.error_bars_ = bands.calibrate(self.parts_)
        return self

    def band(self, prediction: Any, level: float = 0.9) -> Any:
        """Return error bars. They hold value by value, and only within the training cases.

        The first call calibrates the model, unless `calibrate` has.

        Parameters
        ----------
        prediction : xarray.Dataset
            From `predict` or `predict_many`.
        level : float
            The probability that the truth lies inside, from 0.5 to 0.99.

        Returns
        -------
        xarray.Dataset
            The half-width around each field, under that field's name and in its units. A wing's
            loads have theirs too.

        Raises
        ------
        MsdError
            If the level is out of range, or there are too few cases to calibrate.

        Examples
        --------
        >>> import msd_core as msd
        >>> data = msd.load_fields("tube")
        >>> model = msd.FrontModel().fit(data.sel(case=data.split == "train"))
        >>> prediction = model.predict(p_left=1.1, time=0.3)
        >>> upper = prediction["density"] + model.band(prediction)["density"]
        """
        return on_datasets.band(*self._with_error_bars(prediction), prediction, level)

    def expected_error(self, prediction: Any) -> Any:
        """Return how far to trust a prediction: the centred L2 error to expect in each field.

        Half of the true errors are smaller. The first call calibrates the model, unless
        `calibrate` has.

        Parameters
        ----------
        prediction : xarray.Dataset
            From `predict` or `predict_many`.

        Returns
        -------
        xarray.Dataset
            One figure for each field and case, under that field's name.

        Raises
        ------
        MsdError
            If there are too few cases to calibrate.

        Examples
        --------
        >>> import msd_core as msd
        >>> data = msd.load_fields("tube")
        >>> model = msd.FrontModel().fit(data.sel(case=data.split == "train"))
        >>> float(model.expected_error(model.predict(p_left=1.1, time=0.1))["density"]) < 0.05
        True
        """
        return on_datasets.expected_error(*self._with_error_bars(prediction), prediction)

    def with_error(self, table: Table, point: Array, deviations: float) -> Table:
        return outputs.with_error(*self._with_error_bars(), table, point, deviations)

    def _with_error_bars(self, *predictions: Any) -> tuple[Transport, ErrorModel]:
        """Return the fitted parts and their error bars, after checking any prediction."""
        self.check_fitted()
        if not all(is_fields(each) and "extrapolated" in each.coords for each in predictions):
            raise MsdError(
                "A band belongs to a prediction. Give what predict or predict_many gave."
            )
        bars = self.error_bars_ or self.calibrate().error_bars_
        assert bars is not None
        return self.parts_, bars

    def next_cases(
        self, count: int = 5, bounds: Mapping[str, tuple[float, float]] | None = None
    ) -> list[dict[str, float]]:
        """Suggest where to run the solver next, so that the error falls most over the whole range.

        A run gives every time. So if the data has time and other parameters, each suggestion is a
        new run. Its time is one at which the runs so far lack a case.

        Parameters
        ----------
        count : int
            At most this many.
        bounds : dict, optional
            The lowest and highest value of any parameter. By default, its range in the data.

        Returns
        -------
        list of dict
            Conditions, the most needed first.

        Examples
        --------
        >>> import msd_core as msd
        >>> data = msd.load_fields("tube")
        >>> model = msd.FrontModel().fit(data.sel(case=data.split == "train"))
        >>> list(model.next_cases(1)[0])
        ['p_left', 'time']
        """
        return list(
            map(self.space_.named, next_cases(self.parts_, count, {} if bounds is None else bounds))
        )

    def suggestions(self, count: int) -> Array:
        return next_cases(self.parts_, count, {})

    def scores_on(self, data: Any) -> FieldScores:
        """Return the errors on every case of a Dataset. Users call `msd.evaluate`."""
        self.check_fitted()
        return on_datasets.scores(self.name, self.parts_, data)

    def _parts_at(self, condition: Array, is_threaded: bool = False) -> Array:
        """Return the standardized p̃ and p* as (part, field, place), at a scaled condition."""
        return np.array(self.parts_.parts(condition, is_threaded, precision=np.float64))
