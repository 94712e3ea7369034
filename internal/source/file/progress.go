package file

import (
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/niclstream/niclstream/internal/report"
)

const (
	barSteps = 1000
	// barDelay keeps the bar from flashing for a small file.
	barDelay = 250 * time.Millisecond
)

// progress draws a bar for each reading of a file. A nil one draws nothing.
type progress struct {
	terminal io.Writer
	label    string
	started  time.Time
	bar      *progressbar.ProgressBar
}

func newProgress(w io.Writer) *progress {
	if file, ok := w.(*os.File); !ok || !term.IsTerminal(int(file.Fd())) {
		return nil
	}
	return &progress{terminal: w}
}

func (p *progress) start(doing, name string) {
	if p == nil {
		return
	}
	p.stop()
	if p.label = ""; doing != "" {
		p.label, p.started = doing+" "+report.Printable(filepath.Base(name)), time.Now()
	}
}

func (p *progress) show(share float64) {
	if p == nil || p.label == "" || time.Since(p.started) < barDelay {
		return
	}
	if p.bar == nil {
		p.bar = progressbar.NewOptions(barSteps,
			progressbar.OptionSetWriter(p.terminal), progressbar.OptionSetDescription(p.label),
			progressbar.OptionSetWidth(20), progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())
	}
	_ = p.bar.Set(min(int(share*barSteps), barSteps-1)) // a bar that can't be drawn harms nothing
}

func (p *progress) stop() {
	if p != nil && p.bar != nil {
		_ = p.bar.Finish() // as above
		p.bar = nil
	}
}
