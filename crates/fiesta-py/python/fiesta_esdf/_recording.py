"""Folders and bags, frame by frame."""

from __future__ import annotations

import os
import weakref
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from . import _arguments as check
from . import _keywords, _native
from ._frame import Frame
from ._poses import matrix
from ._warnings import tell

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._options import RecordingOptions


class _Pass:
    """One reading of a recording, from its start."""

    def __init__(self, path: str, config: _native.Config, told: set[str]) -> None:
        self.native = _native.Recording(path, config)
        self.frames = 0
        self.has_ended = self.has_failed = False
        # The position at which each of the last two loops began.
        self.starts: list[int] = []
        self._told = told
        self._warn(self.native.take_warnings())

    def next(self) -> Frame:
        try:
            frame = self.native.next()
        except (ValueError, OSError, MemoryError):
            self.has_failed = True
            raise
        if frame is None:
            self.has_ended = True
            self._warn([*self.native.take_warnings(), *self._losses()])
            raise StopIteration
        self.frames += 1
        self._warn(self.native.take_warnings())
        return Frame(frame)

    def is_over(self) -> bool:
        """Whether the next loop starts again.

        `while list(islice(recording, n))` needs one empty loop to stop. It shows as a last piece
        that is shorter than the one before it.
        """
        if not self.has_ended or len(self.starts) < 2:
            return self.has_ended
        before, last = self.starts
        return not 0 < self.frames - last < last - before

    def _losses(self) -> Iterator[str]:
        dropped = self.native.dropped()
        lost = sum(dropped.values())
        if lost > self.frames:
            reasons = "; ".join(f"{reason}: {number}" for reason, number in dropped.items())
            yield f"{lost} of {lost + self.frames} frames were dropped ({reasons})"

    def _warn(self, texts: Iterable[str]) -> None:
        fresh = [text for text in texts if text not in self._told]
        self._told.update(fresh)
        tell(fresh)


class _Loop:
    """The rest of a pass. Unlike its recording, it stays at the end once it is there."""

    def __init__(self, current: _Pass) -> None:
        self.current, self.start = current, current.frames
        current.starts = [*current.starts[-1:], self.start]

    def __iter__(self) -> _Loop:
        return self

    def __next__(self) -> Frame:
        return self.current.next()


class Recording:
    """The posed frames of a ROS bag, or of a TUM, KITTI, 3DMatch or PCD folder.

    The options are those of `fiesta map`, with underscores. They win over those in `config`, a
    settings file. `topic` is one name or several, and `mount` is the pose body_from_sensor. Frames
    with no pose are passed over and counted in `dropped`. What looks wrong is a `MappingWarning`.

    Like a file, it has a position: `next` and a loop go on from where the last one stopped. After
    the end, or `rewind`, a loop starts from the first frame again.
    """

    def __init__(
        self, path: check.Path, *, config: check.Path | None = None, **options: Unpack[RecordingOptions]
    ) -> None:
        self._name, self._path = os.fspath(path), _keywords.anchored(path)
        self._config = _keywords.for_recording(options, config)
        self._told: set[str] = set()
        self._pass = _Pass(self._path, self._config, self._told)
        self._loop: weakref.ref[_Loop] | None = None
        self._length: int | None = None
        self._has_counted = False

    def __repr__(self) -> str:
        count = "" if self.frame_count is None else f" of {self.frame_count} frames"
        return f"<Recording {self._name!r}{count}, {self._pass.frames} read>"

    def __iter__(self) -> Iterator[Frame]:
        if self._pass.is_over():
            self.rewind()
        loop = _Loop(self._pass)
        self._loop = weakref.ref(loop)
        return loop

    def __next__(self) -> Frame:
        return self._pass.next()

    def __bool__(self) -> bool:
        return True

    def __len__(self) -> int:
        """The frames that a loop gives: the one that is running, or else one that would start now.

        A folder is read through once to count them. A bag has a length only after a whole pass,
        and a recording with a faulty frame has none. Then this raises TypeError.
        """
        self._note_length()
        if self._length is None and not self._has_counted:
            self._length, self._has_counted = self._count(), True
        if self._length is None:
            raise TypeError(
                "this recording's length is not known until it has been read to its end without an error; "
                "frame_count is the most that it can be"
            )
        if self._pass.has_ended:
            return self._length
        loop = None if self._loop is None else self._loop()
        return self._length - (self._pass.frames if loop is None else loop.start)

    def rewind(self) -> None:
        """Goes back to the first frame."""
        self._note_length()
        self._pass, self._loop = _Pass(self._path, self._config, self._told), None

    @property
    def frame_count(self) -> int | None:
        """How many frames there are, dropped ones among them, where that is known."""
        return self._pass.native.frame_count()

    @property
    def dropped(self) -> dict[str, int]:
        """How many frames have been passed over since the first one, by reason."""
        return self._pass.native.dropped()

    def corrections(self) -> list[tuple[float, NDArray[np.float64]]] | None:
        """A bag's last path on the topic that `corrections` names, or on one called so, for `Mapper.correct`."""
        path = self._pass.native.corrections()
        return None if path is None else [(time, matrix(rows)) for time, rows in path]

    def _note_length(self) -> None:
        if self._pass.has_ended and not self._pass.has_failed:
            self._length = self._pass.frames

    def _count(self) -> int | None:
        try:
            if self._pass.native.is_bag():
                return None
            return sum(1 for _ in iter(_native.Recording(self._path, self._config).next, None))
        except (ValueError, OSError):
            # A loop raises it, at the frame that it concerns.
            return None
