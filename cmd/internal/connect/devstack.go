package connect

import (
	"encoding/json"
	"fmt"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"time"

	"github.com/alecthomas/kong"
)

// DevStack is where a worker --dev has its servers.
type DevStack struct {
	NATSURL     string `json:"nats_url"`
	DatabaseURL string `json:"database_url"`
}

type announcement struct {
	DevStack
	PID int `json:"pid"`
}

// Announce lets this user's other commands find the stack, until withdraw is
// called or the process ends. They take the newest of several.
func (s DevStack) Announce() (withdraw func(), err error) {
	dir, err := announcementDir()
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	content, err := json.Marshal(announcement{s, os.Getpid()})
	if err != nil {
		return nil, err
	}
	path := filepath.Join(dir, fmt.Sprintf("stack-%d.json", time.Now().UnixNano()))
	if err := os.WriteFile(path, content, 0o600); err != nil {
		return nil, err
	}
	return func() { _ = os.Remove(path) }, nil
}

func announcementDir() (string, error) {
	if dir := os.Getenv("NICL_DEV_DIR"); dir != "" {
		return dir, nil
	}
	cache, err := os.UserCacheDir()
	return filepath.Join(cache, "niclstream"), err
}

// findDevStack returns the zero DevStack if none runs, or the user named a server.
func findDevStack(parsed *kong.Context) DevStack {
	if namesAServer(parsed) {
		return DevStack{}
	}
	dir, err := announcementDir()
	if err != nil {
		return DevStack{}
	}
	entries, _ := os.ReadDir(dir)
	for _, entry := range slices.Backward(entries) {
		var found announcement
		content, err := os.ReadFile(filepath.Join(dir, entry.Name()))
		if err == nil && json.Unmarshal(content, &found) == nil && found.alive() {
			return found.DevStack
		}
	}
	return DevStack{}
}

func namesAServer(parsed *kong.Context) bool {
	inEnvironment := slices.ContainsFunc([]string{"NATS_URL", "DATABASE_URL"}, func(name string) bool {
		return os.Getenv(name) != "" || os.Getenv(name+"_FILE") != ""
	})
	return inEnvironment || slices.ContainsFunc(parsed.Flags(), func(flag *kong.Flag) bool {
		return (flag.Name == "nats-url" || flag.Name == "database-url") && !flag.Target.IsZero()
	})
}

// alive tells a running stack from what a killed one left behind.
func (a announcement) alive() bool {
	process, err := os.FindProcess(a.PID)
	if a.PID <= 0 || err != nil || process.Signal(syscall.Signal(0)) != nil {
		return false
	}
	return listens(a.NATSURL) && listens(a.DatabaseURL)
}

func listens(address string) bool {
	parsed, err := url.Parse(address)
	if err != nil {
		return false
	}
	conn, err := net.DialTimeout("tcp", parsed.Host, time.Second)
	if err != nil {
		return false
	}
	return conn.Close() == nil
}
