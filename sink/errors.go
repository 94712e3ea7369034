package sink

import (
	"errors"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
)

// The SQLSTATE codes that are told apart, and the classes that they begin with.
const (
	classData           = "22"
	classConstraint     = "23"
	codeSequenceEnded   = "2200H"
	codeDuplicate       = "23505"
	codeReadOnly        = "25006"
	codeNoSchema        = "3F000"
	codeSerialization   = "40001"
	codeDeadlock        = "40P01"
	codeNoColumn        = "42703"
	codeNoTable         = "42P01"
	codeOverLimit       = "54000"
	codeTooDeep         = "54001"
	codeLockUnavailable = "55P03"
	codeRaised          = "P0001"
)

// valueLimits holds the beginnings of the names of Postgres's source files that
// limit a row, a value or an index entry. Other limits under the same code, such
// as the stop before a wraparound, are the server's. Messages are translated, so
// they can't tell the two apart.
var valueLimits = []string{"array", "gin", "gist", "hash", "hio", "indextuple", "json", "nbt", "spg", "stringinfo", "to_ts", "tsvector"}

// ErrConflict says that another transaction wrote the same records first.
var ErrConflict = errors.New("another worker wrote the same record")

// IsConflict reports whether a Tx failed only because of a concurrent one.
func IsConflict(err error) bool {
	switch refusal := pgError(err); refusal.Code {
	case codeSerialization, codeDeadlock:
		return true
	case codeDuplicate:
		return isOwnKey(refusal)
	}
	return errors.Is(err, ErrConflict)
}

// isOwnKey is false for a unique index that an operator has added.
func isOwnKey(refusal *pgconn.PgError) bool {
	return refusal.SchemaName == "nicl" && (strings.HasSuffix(refusal.ConstraintName, "_pkey") || refusal.TableName == "replay")
}

// IsDataError reports whether Postgres refused the data itself, so that trying
// again can't help.
func IsDataError(err error) bool {
	refusal := pgError(err)
	switch refusal.Code {
	case codeSequenceEnded:
		return false
	case codeDuplicate:
		return !isOwnKey(refusal)
	case codeTooDeep:
		return true
	case codeOverLimit:
		return slices.ContainsFunc(valueLimits, func(file string) bool { return strings.HasPrefix(refusal.File, file) })
	}
	return strings.HasPrefix(refusal.Code, classData) || strings.HasPrefix(refusal.Code, classConstraint)
}

// IsRaised reports whether an operator's trigger raised an exception. That may be
// about one record, or about all.
func IsRaised(err error) bool { return sqlState(err) == codeRaised }

// IsBusy reports whether a statement gave up waiting for a lock.
func IsBusy(err error) bool { return sqlState(err) == codeLockUnavailable }

// IsUnmigrated reports whether a statement failed for want of the schema.
func IsUnmigrated(err error) bool {
	code := sqlState(err)
	return code == codeNoTable || code == codeNoSchema
}

func sqlState(err error) string { return pgError(err).Code }

// pgError returns the server's error within err, or an empty one.
func pgError(err error) *pgconn.PgError {
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		return refusal
	}
	return &pgconn.PgError{}
}
