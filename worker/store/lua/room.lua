-- Say why one more job would be refused, if it would.
return lack_of_room(1, 0, tonumber(ARGV[1]))
