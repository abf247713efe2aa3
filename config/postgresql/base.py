import select
import time

from django.db.backends.postgresql import base

TRUSTED_SECONDS = 1
# Each save rewrites results, and the default compression is several times slower.
PREFER_LZ4 = """
    SELECT set_config(name, 'lz4', false) FROM pg_settings
    WHERE name = 'default_toast_compression' AND source = 'default' AND 'lz4' = ANY(enumvals)
"""


class DatabaseWrapper(base.DatabaseWrapper):
    _answered_at = 0.0

    def init_connection_state(self) -> None:
        super().init_connection_state()
        with self.connection.cursor() as cursor:
            cursor.execute(PREFER_LZ4)
        if not self.get_autocommit():
            self.connection.commit()

    def is_usable(self) -> bool:
        """Django asks before each request. A server that has just answered is not asked again."""
        now = time.monotonic()
        if now - self._answered_at < TRUSTED_SECONDS and self._is_quiet():
            return True
        usable = super().is_usable()
        self._answered_at = now if usable else 0.0
        return usable

    def _is_quiet(self) -> bool:
        """A server that is stopped or killed closes the socket, which makes it readable."""
        link = self.connection
        if link is None or link.closed or self.errors_occurred or not hasattr(select, "poll"):
            return False
        watch = select.poll()
        watch.register(link.fileno(), select.POLLIN)
        return not watch.poll(0)
