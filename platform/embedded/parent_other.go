//go:build !linux

package embedded

import "syscall"

// stopWithParent has no counterpart here. The next start stops what was left running.
func stopWithParent(*syscall.SysProcAttr) {}
