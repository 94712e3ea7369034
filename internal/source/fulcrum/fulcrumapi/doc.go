// Package fulcrumapi is a client for the parts of Fulcrum's REST API that
// niclstream uses. It keeps to the rate limit, waits out what is temporary, and
// lists a form's records without missing one that changes meanwhile.
package fulcrumapi
