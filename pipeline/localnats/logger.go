package localnats

import (
	"fmt"
	"log/slog"
	"strings"
)

// logger passes the server's complaints to slog, and keeps the first fatal
// one, which is how the server says that it could not start.
type logger struct {
	log   *slog.Logger
	fatal chan error
}

func newLogger(log *slog.Logger) *logger {
	if log == nil {
		log = slog.New(slog.DiscardHandler)
	}
	return &logger{log: log.With("server", "nats"), fatal: make(chan error, 1)}
}

func (l *logger) Fatalf(format string, args ...any) {
	l.Errorf(format, args...)
	select {
	case l.fatal <- fmt.Errorf(format, args...):
	default:
	}
}

func (l *logger) Warnf(format string, args ...any) {
	// The large payload is deliberate, and nothing that a user could act on.
	if !strings.HasPrefix(format, "Maximum payloads over") {
		l.log.Warn(fmt.Sprintf(format, args...))
	}
}

func (l *logger) Errorf(format string, args ...any)  { l.log.Error(fmt.Sprintf(format, args...)) }
func (l *logger) Noticef(format string, args ...any) { l.log.Debug(fmt.Sprintf(format, args...)) }
func (*logger) Debugf(string, ...any)                {}
func (*logger) Tracef(string, ...any)                {}
