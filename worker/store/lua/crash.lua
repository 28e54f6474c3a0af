-- Record that an attempt's process died. Returns the job's new state.
local id, token, detail, max_attempts = ARGV[1], ARGV[2], ARGV[3], tonumber(ARGV[4])

if not holds(id, token) then return false end
return crash(id, 'process_died', detail, max_attempts)
