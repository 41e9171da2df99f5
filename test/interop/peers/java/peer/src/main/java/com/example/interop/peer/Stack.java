package com.example.interop.peer;

import java.util.Map;

/**
 * What differs between Dubbo versions. Each version's module has a DubboStack, which is also its
 * main class. Options are properties of Dubbo's own config classes: see {@link Options}.
 */
interface Stack {
  String version();

  /** Commands that not every version has. */
  default Map<String, Peer.Command> commands(Journal journal) {
    return Map.of();
  }

  <T> void export(
      Class<T> type, T implementation, Map<String, Object> protocol, Map<String, Object> options);

  <T> T refer(Class<T> type, Map<String, Object> options);

  Object echo(Object reference, Object value);

  /** Of the call that this thread is serving. */
  String requestAttachment(String name);

  void attachToResponse(String name, String value);

  /** For the next call that this thread makes. */
  void attachToRequest(String name, String value);

  /** Of the last call that this thread made. */
  Map<String, String> responseAttachments();
}
