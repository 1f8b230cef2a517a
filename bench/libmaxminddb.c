// The in-process peer: MaxMind's C reader, with the whole loop in C so that no call across the border is timed.
// Build: cc -O2 -shared -fPIC libmaxminddb.c -lmaxminddb -o libpeer.so
#include <arpa/inet.h>
#include <maxminddb.h>
#include <stdlib.h>

// The first path is the country code; all of them together are the summary.
static const char *const paths[][5] = {
    {"country", "iso_code"},           {"country", "names", "en"},
    {"continent", "code"},             {"continent", "names", "en"},
    {"subdivisions", "0", "iso_code"}, {"subdivisions", "0", "names", "en"},
    {"city", "names", "en"},           {"postal", "code"},
    {"location", "latitude"},          {"location", "longitude"},
    {"location", "accuracy_radius"},   {"location", "time_zone"},
};

typedef struct {
    MMDB_s db;
    int count;
    union { struct sockaddr_in v4; struct sockaddr_in6 v6; } *addresses;
} peer;

// Opens a database and parses the addresses, none of which is timed.
peer *peer_open(const char *path, char **texts, int count) {
    peer *self = calloc(1, sizeof *self);
    if (MMDB_open(path, MMDB_MODE_MMAP, &self->db) != MMDB_SUCCESS) return NULL;
    self->count = count;
    self->addresses = calloc(count, sizeof *self->addresses);
    for (int i = 0; i < count; i++) {
        if (inet_pton(AF_INET, texts[i], &self->addresses[i].v4.sin_addr) == 1) self->addresses[i].v4.sin_family = AF_INET;
        else if (inet_pton(AF_INET6, texts[i], &self->addresses[i].v6.sin6_addr) == 1) self->addresses[i].v6.sin6_family = AF_INET6;
        else return NULL;
    }
    return self;
}

// Looks up every address and reads so many of the paths. Returns the records and values that it found.
long peer_pass(peer *self, int fields) {
    long found = 0;
    for (int i = 0; i < self->count; i++) {
        int error;
        MMDB_lookup_result_s hit = MMDB_lookup_sockaddr(&self->db, (struct sockaddr *)&self->addresses[i], &error);
        found += hit.found_entry;
        for (int f = 0; hit.found_entry && f < fields; f++) {
            MMDB_entry_data_s value;
            MMDB_aget_value(&hit.entry, &value, paths[f]);
            found += value.has_data;
        }
    }
    return found;
}
