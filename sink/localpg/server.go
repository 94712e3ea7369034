package localpg

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
)

const (
	host         = "127.0.0.1"
	superuser    = "nicl"
	dataFolder   = "data"
	passwordFile = "password"
	logFile      = "postgres.log"

	stopTimeout = time.Minute
)

// Options configure a server.
type Options struct {
	// Dir holds the data, the log and a generated password. If it is empty, a
	// temporary folder is used, and removed when the server is closed or orphaned.
	Dir      string
	Port     int      // 0 takes a free port.
	NoSync   bool     // Faster, and safe against anything but a crash of the machine.
	Settings []string // Further settings, each "name=value".
}

// Server is a Postgres that can be stopped and started again with the same
// port and data. Only URL and Port may be called concurrently.
type Server struct {
	options  Options
	binDir   string
	password string
	account  *account
	watchdog *watchdog

	process *os.Process
	exited  chan struct{}
}

// Start creates the database cluster if Dir has none, and returns once it
// takes connections. The context bounds only the start.
func Start(ctx context.Context, options Options) (*Server, error) {
	s := &Server{options: options}
	err := s.prepare(ctx)
	if err == nil {
		err = s.Restart(ctx)
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// URL returns the superuser's connection string for a database. The database
// "postgres" always exists.
func (s *Server) URL(database string) string {
	address := url.URL{
		Scheme:   "postgres",
		User:     url.UserPassword(superuser, s.password),
		Host:     net.JoinHostPort(host, strconv.Itoa(s.options.Port)),
		Path:     database,
		RawQuery: "sslmode=disable",
	}
	return address.String()
}

// Port returns the port that the server listens on.
func (s *Server) Port() int { return s.options.Port }

// Stop shuts the server down cleanly, if it runs, and keeps its data.
func (s *Server) Stop() { s.signalAndWait(syscall.SIGINT) }

// Crash ends the server without a checkpoint, so that the next start recovers from its log.
func (s *Server) Crash() { s.signalAndWait(syscall.SIGQUIT) }

// Close stops the server for good.
func (s *Server) Close() {
	s.Stop()
	if s.watchdog != nil {
		s.watchdog.release()
		s.watchdog = nil
	}
}

// Restart stops the server if it runs, and starts it again.
func (s *Server) Restart(ctx context.Context) error {
	if s.watchdog == nil {
		return errors.New("start Postgres: the server is closed")
	}
	s.Stop()
	err := s.launch()
	if err == nil {
		err = s.waitUntilReady(ctx)
	}
	if err != nil {
		s.Crash()
		return fmt.Errorf("start Postgres: %w", err)
	}
	return nil
}

func (s *Server) launch() error {
	log, err := os.OpenFile(filepath.Join(s.options.Dir, logFile), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return err
	}
	defer log.Close()
	cmd, dir, err := s.command("postgres")
	if err != nil {
		return err
	}
	defer closeAll(cmd.ExtraFiles)
	cmd.Args = append(cmd.Args, "-D", filepath.Join(dir, dataFolder))
	for _, setting := range s.settings() {
		cmd.Args = append(cmd.Args, "-c", setting)
	}
	cmd.Stdout, cmd.Stderr = log, log
	if err := cmd.Start(); err != nil {
		return err
	}
	exited := make(chan struct{})
	s.process, s.exited = cmd.Process, exited
	s.watchdog.guard(cmd.Process.Pid)
	go func(w *watchdog) {
		_ = cmd.Wait() // The log says why it ended.
		w.forget()
		close(exited)
	}(s.watchdog)
	return nil
}

func (s *Server) settings() []string {
	settings := []string{
		"listen_addresses=" + host,
		"port=" + strconv.Itoa(s.options.Port),
		"unix_socket_directories=",
		"timezone=UTC",
		"max_connections=200",
	}
	if s.options.NoSync {
		settings = append(settings, "fsync=off", "full_page_writes=off")
	}
	return append(settings, s.options.Settings...)
}

func (s *Server) waitUntilReady(ctx context.Context) error {
	for {
		err := ping(ctx, s.URL("postgres"))
		if err == nil {
			return nil
		}
		select {
		case <-s.exited:
			return s.exitError()
		case <-ctx.Done():
			return errors.Join(ctx.Err(), err)
		case <-time.After(20 * time.Millisecond):
		}
	}
}

func ping(ctx context.Context, address string) error {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	conn, err := pgconn.Connect(ctx, address)
	if err != nil {
		return err
	}
	return conn.Close(ctx)
}

func (s *Server) exitError() error {
	log, _ := os.ReadFile(filepath.Join(s.options.Dir, logFile))
	lines := strings.Split(strings.TrimSpace(string(log)), "\n")
	said := strings.Join(lines[max(0, len(lines)-5):], "\n")
	if _, clash, found := strings.Cut(said, `lock file "postmaster.pid" already exists`); found && strings.Count(clash, "\n") <= 1 {
		return fmt.Errorf("%s is in use by another server", s.options.Dir)
	}
	return fmt.Errorf("it exited, saying:\n%s", said)
}

func (s *Server) signalAndWait(signal syscall.Signal) {
	if s.process == nil {
		return
	}
	_ = s.process.Signal(signal) // It may have exited already.
	select {
	case <-s.exited:
	case <-time.After(stopTimeout):
		_ = s.process.Kill()
		<-s.exited
	}
	s.process = nil
}
