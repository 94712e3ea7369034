package localpg

import (
	"fmt"
	"io"
	"os/exec"
	"strconv"
)

// watchdogScript reads the server's process IDs from a pipe. The kernel closes
// the pipe when the parent ends, even by SIGKILL, on any Unix.
const watchdogScript = `
trap '' HUP INT TERM
while read -r line; do pid=$line; done
if [ -n "$pid" ] && kill -QUIT "$pid"; then
	tries=50
	while [ -e "$1/data/postmaster.pid" ] && [ $((tries -= 1)) -gt 0 ]; do sleep 0.1; done
	# A client that connected during the shutdown can hold it up for a minute.
	if [ "$(head -n 1 "$1/data/postmaster.pid")" = "$pid" ]; then kill -KILL "$pid"; sleep 1; fi
fi
if [ "$2" = true ]; then rm -rf "$1"; fi
`

// watchdog is a shell that cleans up after this process.
type watchdog struct {
	cmd  *exec.Cmd
	pipe io.WriteCloser
}

func startWatchdog(dir string, removeDir bool) (*watchdog, error) {
	cmd := exec.Command("/bin/sh", "-c", watchdogScript, "postgres-watchdog", dir, strconv.FormatBool(removeDir))
	cmd.Dir = "/"
	cmd.SysProcAttr = detached(nil)
	pipe, err := cmd.StdinPipe()
	if err != nil {
		return nil, err
	}
	if err := cmd.Start(); err != nil {
		return nil, fmt.Errorf("a local Postgres needs a Unix shell: %w", err)
	}
	return &watchdog{cmd, pipe}, nil
}

func (w *watchdog) guard(pid int) { fmt.Fprintln(w.pipe, pid) }

// forget keeps the watchdog from signalling an ID that may be reused.
func (w *watchdog) forget() { fmt.Fprintln(w.pipe) }

func (w *watchdog) release() {
	_ = w.pipe.Close()
	_ = w.cmd.Wait()
}
