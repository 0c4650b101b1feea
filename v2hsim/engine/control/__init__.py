"""The energy manager: the one dispatch, and the strategies that steer it."""
