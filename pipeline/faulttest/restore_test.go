package faulttest

import (
	"bytes"
	"os/exec"
	"path/filepath"

	"github.com/niclstream/niclstream/sink/localpg"
)

// dump backs up the database while the workers write to it.
func (d *deployment) dump() []byte {
	return d.runTool(nil, "pg_dump", "--format", "custom", d.postgres.URL("postgres"))
}

// restore puts a dump in the database's place, and starts new workers. Nobody asks for a replay.
func (d *deployment) restore(dump []byte) {
	for _, worker := range d.workers {
		worker.kill()
	}
	url := d.postgres.URL("postgres")
	d.runTool(nil, "psql", "--no-psqlrc", "--command", "drop schema nicl, nicl_data cascade", url)
	d.runTool(dump, "pg_restore", "--exit-on-error", "--dbname", url)
	d.killWorkers()
}

func (d *deployment) runTool(input []byte, name string, args ...string) []byte {
	bin, err := localpg.BinDir()
	must(d.t, err)
	command := exec.CommandContext(d.t.Context(), filepath.Join(bin, name), args...)
	command.Stdin, command.Stderr = bytes.NewReader(input), d.t.Output()
	output, err := command.Output()
	must(d.t, err)
	return output
}
