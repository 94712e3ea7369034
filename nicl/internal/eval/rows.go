package eval

import "github.com/niclstream/niclstream/nicl/internal/value"

// RowCall is a call that reads other rows. Package nicl's RowCall documents it.
type RowCall struct {
	Function     string
	Class, Field string
	Keys         []int
}

// RowsHost is a Host that knows other rows. answered is false if it turns out not to.
type RowsHost interface {
	OtherRows(register, call int) (v value.Value, answered bool, err error)
}
