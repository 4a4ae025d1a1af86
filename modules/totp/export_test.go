package totp

// Clock lets a test say what time it is.
type Clock = clock
