-- Cancel a job that has not ended. Its history stays as far as it got.
local id = ARGV[1]

local state = fields(id, 'state')
if state and not is_final(state) then conclude(id, 'cancelled', 'cancelled') end
