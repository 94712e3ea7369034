//go:build !unix

package localpg

import "syscall"

func detached(*account) *syscall.SysProcAttr { return nil }
