package embedded

import "syscall"

// stopWithParent has the kernel ask for a fast shutdown if errand is killed.
func stopWithParent(attr *syscall.SysProcAttr) { attr.Pdeathsig = syscall.SIGINT }
