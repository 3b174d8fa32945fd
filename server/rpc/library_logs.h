#ifndef SCNPG_SERVER_RPC_LIBRARY_LOGS_H_
#define SCNPG_SERVER_RPC_LIBRARY_LOGS_H_

namespace scnpg::server {

// Sends the messages of gRPC and Protobuf to the server's log. They can quote a peer, and must obey
// the log level.
void RouteLibraryLogs();

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_RPC_LIBRARY_LOGS_H_
