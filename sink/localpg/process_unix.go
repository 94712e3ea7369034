//go:build unix

package localpg

import "syscall"

// detached puts a child in its own process group, so that Ctrl-C reaches only
// the parent, which may still have a transaction to finish.
func detached(as *account) *syscall.SysProcAttr {
	attributes := &syscall.SysProcAttr{Setpgid: true}
	if as != nil {
		attributes.Credential = &syscall.Credential{Uid: uint32(as.uid), Gid: uint32(as.gid)}
	}
	return attributes
}
