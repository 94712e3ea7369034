package desk

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
)

// maxLine is the limit of a record, and so of a case.
const maxLine = 8 << 20

// eachLine calls do with each line that is not blank, and its number.
func eachLine(in *bufio.Reader, do func(number int, line []byte) error) error {
	var line []byte
	for number := 1; ; {
		part, err := in.ReadSlice('\n')
		if line = append(line, part...); len(line) > maxLine {
			return fmt.Errorf("line %d exceeds the limit of 8 MiB", number)
		}
		if errors.Is(err, bufio.ErrBufferFull) {
			continue
		}
		if text := bytes.TrimSpace(bytes.TrimPrefix(line, []byte("\uFEFF"))); len(text) > 0 {
			err = cmp.Or(do(number, text), err)
		}
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		line, number = line[:0], number+1
	}
}
