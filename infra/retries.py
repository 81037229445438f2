"""Retrying, with backoff, the faults that may pass. Nothing else is retried."""

from collections.abc import Callable
from threading import Event
from typing import TypeVar

from tenacity import RetryCallState, Retrying, retry_if_exception_type, stop_after_delay, wait_exponential
from tenacity.stop import stop_when_event_set

from infra.errors import PassingFault

T = TypeVar("T")
# What has never answered is more likely misnamed than down.
_FIRST_CONTACT_SECONDS = 30
_LONGEST_WAIT_SECONDS = 20


class Retrier:
    """`on_retry` is told each fault, and the seconds until the next try. Setting `stopping` ends the waiting."""

    def __init__(self, seconds: float = 0, on_retry: Callable[[str, float], None] = lambda *_: None) -> None:
        self.stopping = Event()
        self._seconds, self._on_retry = seconds, on_retry

    def call(self, action: Callable[[], T], *, first_contact: bool = False) -> T:
        seconds = min(self._seconds, _FIRST_CONTACT_SECONDS) if first_contact else self._seconds
        return Retrying(
            retry=retry_if_exception_type(PassingFault),
            wait=wait_exponential(multiplier=0.5, max=_LONGEST_WAIT_SECONDS),
            stop=stop_after_delay(seconds) | stop_when_event_set(self.stopping),
            sleep=self._sleep,
            before_sleep=self._report,
            reraise=True,
        )(action)

    def _sleep(self, seconds: float) -> None:
        self.stopping.wait(seconds)

    def _report(self, state: RetryCallState) -> None:
        assert state.outcome is not None
        self._on_retry(str(state.outcome.exception()), state.upcoming_sleep)
