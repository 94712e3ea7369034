package report

import (
	"io"
	"os"
	"runtime"

	"golang.org/x/term"

	"github.com/niclstream/niclstream/worksheet"
)

// Colour says whether text is coloured.
type Colour bool

// ColourFor is true for a terminal that shows colour, unless NO_COLOR is set.
func ColourFor(w io.Writer) Colour {
	file, isFile := w.(*os.File)
	isOldConsole := runtime.GOOS == "windows" && os.Getenv("WT_SESSION") == "" // it prints the codes as they are
	isUnwanted := os.Getenv("NO_COLOR") != "" || os.Getenv("TERM") == "dumb"
	return Colour(isFile && !isOldConsole && !isUnwanted && term.IsTerminal(int(file.Fd())))
}

// The styles, as a terminal's codes.
const bold, faint = "1", "2"

var labelStyles = map[string]string{string(worksheet.Rejected): "1;31", string(worksheet.Waiting): "1;36", warningLabel: "1;33"}

func (c Colour) paint(style, text string) string {
	if !c || style == "" {
		return text
	}
	return "\x1b[" + style + "m" + text + "\x1b[0m"
}
