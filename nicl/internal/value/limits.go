package value

// The limits of values.
const (
	// Precision is the number of significant digits of an inexact result.
	Precision = 12
	// MaxDigits bounds the significant digits of a number.
	MaxDigits = 1000
	// MaxExponent bounds the exponent of a number in scientific notation, both ways.
	MaxExponent = 10000
	// MaxDepth bounds the nesting of collections.
	MaxDepth = 100
)

// LimitError says that a limit of the language was exceeded. A script cannot recover from one.
type LimitError string

func (e LimitError) Error() string { return string(e) }

// The errors for values beyond the limits.
const (
	ErrDigits   LimitError = "the number exceeds the limit of 1,000 digits"
	ErrExponent LimitError = "the number exceeds the exponent limit of ±10,000"
	ErrDepth    LimitError = "the value exceeds the limit of 100 levels of nesting"
	ErrYear     LimitError = "the date is outside the limit of years 1 to 9999"
	ErrDuration LimitError = "the duration exceeds the limit of 10,000 years"
)
