package localpg

import (
	"context"
	"crypto/rand"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
)

// prepare settles everything that stays the same across restarts.
func (s *Server) prepare(ctx context.Context) (err error) {
	if s.account, err = serverAccount(); err != nil {
		return err
	}
	if err := s.claimDir(); err != nil {
		return fmt.Errorf("prepare a folder for Postgres: %w", err)
	}
	version := dataVersion(s.options.Dir)
	if s.binDir, err = findBinDir(version); err != nil {
		return err
	}
	if version == "" {
		if err := s.initialize(ctx); err != nil {
			return fmt.Errorf("create a database in %s: %w", s.options.Dir, err)
		}
	}
	password, err := os.ReadFile(filepath.Join(s.options.Dir, passwordFile))
	if err != nil {
		return fmt.Errorf("read the password of the local Postgres: %w", err)
	}
	s.password = strings.TrimSpace(string(password))
	if s.options.Port == 0 {
		s.options.Port, err = freePort()
	}
	return err
}

func (s *Server) claimDir() (err error) {
	temporary := s.options.Dir == ""
	if temporary {
		if s.options.Dir, err = os.MkdirTemp("", "nicl-postgres-"); err != nil {
			return err
		}
	}
	if s.options.Dir, err = filepath.Abs(s.options.Dir); err != nil {
		return err
	}
	if s.watchdog, err = startWatchdog(s.options.Dir, temporary); err != nil {
		return err
	}
	if err := os.MkdirAll(s.options.Dir, 0o700); err != nil {
		return err
	}
	return s.account.own(s.options.Dir)
}

// initialize builds the cluster under another name, so that an interrupted
// run is never taken for a finished one.
func (s *Server) initialize(ctx context.Context) error {
	const unfinished = dataFolder + ".new"
	if err := os.RemoveAll(filepath.Join(s.options.Dir, unfinished)); err != nil {
		return err
	}
	password := filepath.Join(s.options.Dir, passwordFile)
	if err := os.WriteFile(password, []byte(rand.Text()+"\n"), 0o600); err != nil {
		return err
	}
	if err := s.account.own(password); err != nil {
		return err
	}
	cmd, dir, err := s.command("initdb")
	if err != nil {
		return err
	}
	defer closeAll(cmd.ExtraFiles)
	cmd.Args = append(cmd.Args, "--pgdata", filepath.Join(dir, unfinished), "--pwfile", filepath.Join(dir, passwordFile),
		"--username", superuser, "--auth", "scram-sha-256", "--encoding", "UTF8", "--locale", "C")
	if s.options.NoSync {
		cmd.Args = append(cmd.Args, "--no-sync")
	}
	if output, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("initdb: %w\n%s", err, output)
	}
	if err := os.Rename(filepath.Join(s.options.Dir, unfinished), filepath.Join(s.options.Dir, dataFolder)); err != nil {
		return err
	}
	return ctx.Err()
}

// command sets up one of Postgres's programs, and returns the name by which it
// can reach the server's folder. The caller closes its ExtraFiles.
func (s *Server) command(program string) (cmd *exec.Cmd, dir string, err error) {
	cmd = exec.Command(filepath.Join(s.binDir, program))
	cmd.Dir = "/"
	cmd.Env = append(os.Environ(), "LC_ALL=C", "TZ=UTC")
	cmd.SysProcAttr = detached(s.account)
	if s.account == nil || runtime.GOOS != "linux" {
		return cmd, s.options.Dir, nil
	}
	// The folder may lie under one that the account can't enter, such as /root.
	// An inherited descriptor leads there without opening up anything above it.
	folder, err := os.Open(s.options.Dir)
	if err != nil {
		return nil, "", err
	}
	cmd.ExtraFiles = []*os.File{folder}
	return cmd, "/proc/self/fd/3", nil
}

func closeAll(files []*os.File) {
	for _, file := range files {
		_ = file.Close()
	}
}

func freePort() (int, error) {
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.ParseIP(host)})
	if err != nil {
		return 0, fmt.Errorf("find a free port: %w", err)
	}
	defer listener.Close()
	return listener.Addr().(*net.TCPAddr).Port, nil
}
