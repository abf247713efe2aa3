"""Raw touch points and key events, as fingers, measuring boards and clickers send them.

A target is a locator or an (x, y) point. Each event carries its own time, so a double tap is a
double tap however busy the machine is, and a pause costs no waiting.
"""

import time
from contextlib import contextmanager

STEP_SECONDS = 0.02
# Longer than the app's allowance for a repeated tap.
PAUSE_SECONDS = 0.8
# The station's name in the bar, where nothing can be pressed.
BLANK = "header .titles"


class Hands:
    def __init__(self, page):
        self.page = page
        self.session = page.context.new_cdp_session(page)
        self._fingers = {}
        self._time = time.time()

    def point(self, target):
        """The middle of `target`, which is scrolled into view if it is hidden or covered."""
        if isinstance(target, tuple):
            return target
        return tuple(
            target.evaluate(
                """(element) => {
                  const middle = () => {
                    const box = element.getBoundingClientRect();
                    return [box.x + box.width / 2, box.y + box.height / 2];
                  };
                  if (!element.contains(document.elementFromPoint(...middle())))
                    element.scrollIntoView({ block: "center" });
                  return middle();
                }"""
            )
        )

    def pause(self, seconds=PAUSE_SECONDS):
        self._time = max(self._time + seconds, time.time())

    def down(self, target):
        """Put a finger on the glass, and return it."""
        finger = self._place(target)
        self._send("touchStart", self._fingers)
        return finger

    def move(self, finger, right=0, down=0, steps=2):
        for _ in range(steps):
            x, y = self._fingers[finger]
            self._fingers[finger] = (x + right / steps, y + down / steps)
            self._send("touchMove", self._fingers)

    def up(self, *fingers):
        self._send("touchEnd", {finger: self._fingers.pop(finger) for finger in fingers})

    def cancel(self):
        """The system takes every finger away, as for a notification."""
        self._fingers.clear()
        self._send("touchCancel", {})

    def tap(self, target, times=1, slide=(0, 0)):
        """After a pause, tap one spot `times` in quick succession, whatever comes to be there."""
        point = self.point(target)
        self.pause()
        for _ in range(times):
            finger = self.down(point)
            if any(slide):
                self.move(finger, *slide)
            self.up(finger)

    def overlap(self, *targets, lift_backwards=False):
        """Every finger comes down, in order, before any is lifted."""
        fingers = [self._place(target) for target in targets]
        self.pause()
        # Chromium makes an event of each finger in a message, in the order of their numbers.
        self._send("touchStart", self._fingers)
        if lift_backwards:
            self.up(fingers.pop())
        if fingers:
            self.up(*fingers)

    def scroll(self, target, down):
        """Drag from `target`, and stop before lifting, so that the page does not coast."""
        self.pause()
        finger = self.down(target)
        self.move(finger, down=down, steps=6)
        self.pause()
        self.up(finger)

    @contextmanager
    def thumb_resting(self, target=None):
        finger = self.down(target or self.page.locator(BLANK))
        yield finger
        self.up(finger)

    def send(self, text):
        """Type in one burst wherever the focus is, as a board or reader does. "\\n" is Enter."""
        self.page.keyboard.type(text)

    def key(self, name, times=1):
        """Press a key such as "PageDown", as a clicker does."""
        for _ in range(times):
            self.page.keyboard.press(name)

    def _place(self, target):
        finger = min(set(range(len(self._fingers) + 1)) - set(self._fingers))
        self._fingers[finger] = self.point(target)
        return finger

    def _send(self, kind, fingers):
        self._time += STEP_SECONDS
        points = [{"id": finger, "x": x, "y": y} for finger, (x, y) in fingers.items()]
        self.session.send(
            "Input.dispatchTouchEvent",
            {"type": kind, "touchPoints": points, "timestamp": self._time},
        )
