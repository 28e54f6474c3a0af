-- Remove a job in any state.
return remove(ARGV[1])
